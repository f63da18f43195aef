import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compileFilter, Document, Double, keyRange, sortKey, valueKey } from '../../src/index.js';
import { rawValue } from '../support/arbitraries.js';
import { codeOf, errorOf } from '../support/errors.js';
import { bytesOf, raw } from '../support/raw.js';

const docOf = (fields) => Document.wrap(bytesOf(fields));

describe('valueKey', () => {
  test('is the same exactly for values that compare equal', () => {
    const values = fc.sample(rawValue, { numRuns: 400, seed: fc.readConfigureGlobal().seed });
    const docs = values.map((v) => docOf({ v }));
    const keys = docs.map((doc) => valueKey(doc.getElement('v')));
    const wrong = docs.flatMap((a, i) =>
      docs.filter((b, j) => a.equals(b) !== (keys[i] === keys[j])),
    );
    expect([wrong, new Set(keys).size < keys.length]).toEqual([[], true]);
  });

  test('takes an array whole, and a missing value as null', () => {
    const count = (values) => new Set(values.map(valueKey)).size;
    expect(count([['a', 'b'], ['a', 'z'], 'a', ['a']])).toBe(4);
    expect(count([1, 1n, new Double(1)])).toBe(1);
    expect(count([null, undefined, Document.EMPTY.getElement('a')])).toBe(1);
    expect(errorOf(() => valueKey({ a: [Symbol()] })).path).toBe('a.0');
  });
});

describe('keyRange', () => {
  const few = [
    raw.int32(1),
    raw.double(1),
    raw.int32(2),
    raw.string('a'),
    raw.string(''),
    raw.null,
  ];
  const edges = [
    raw.minKey,
    raw.maxKey,
    raw.double(Number.NaN),
    raw.decimalNaN,
    raw.double(-Infinity),
  ];
  const scalar = fc.oneof(
    { weight: 4, arbitrary: fc.constantFrom(...few) },
    { weight: 2, arbitrary: fc.constantFrom(...edges) },
    { weight: 2, arbitrary: rawValue.filter(([type]) => type !== 4) },
  );
  const operand = scalar.filter(
    (v) => v[0] !== 11 && !docOf({ v }).jsonString().includes('$undefined'),
  );
  const direction = fc.constantFrom(1, -1);
  const comparisons = fc.dictionary(fc.constantFrom('$gt', '$gte', '$lt', '$lte'), operand, {
    maxKeys: 2,
  });
  const stored = fc
    .sample(fc.record({ a: scalar, b: scalar, c: scalar }, { requiredKeys: [] }), {
      numRuns: 400,
      seed: 1,
    })
    .map(docOf);

  test.each([1, 2])(
    'holds exactly the keys of the matching documents, in version %i',
    (version) => {
      let matched = 0;
      const spec = fc.record({ a: direction, b: direction, c: direction });
      fc.assert(
        fc.property(
          spec,
          fc.array(operand, { maxLength: 2 }),
          comparisons,
          (spec, equal, range) => {
            const conditions = equal.map(($eq) => raw.document({ $eq }));
            if (Object.keys(range).length > 0) conditions.push(raw.document(range));
            const filter = docOf(conditions.map((each, index) => ['abc'[index], each]).reverse());
            const { gte, lt } = keyRange(spec, filter, { version });
            const isInRange = (doc) => {
              // A store may put anything after a key, to make it unique.
              const key = Buffer.concat([sortKey(doc, spec, { version }), Buffer.of(0xff, 0xff)]);
              return key.compare(gte) >= 0 && key.compare(lt) < 0;
            };
            const matches = compileFilter(filter);
            expect(stored.filter((doc) => isInRange(doc) !== matches(doc))).toEqual([]);
            expect(Buffer.compare(gte, lt)).toBeLessThanOrEqual(0);
            if (conditions.length > 1 && stored.some(matches)) matched++;
          },
        ),
        { numRuns: 600 },
      );
      expect(matched).toBeGreaterThan(80);
    },
  );

  test('takes bare values, $and, and a range beside an equality', () => {
    const spec = { a: 1, b: -1 };
    const wanted = keyRange(spec, { a: { $eq: 1 }, b: { $gt: 2, $lt: 5 } });
    expect(keyRange(spec, { b: { $lt: 5 }, $and: [{ a: 1 }, { b: { $gt: 2 } }] })).toEqual(wanted);
    expect(keyRange(spec, { a: { $eq: 1, $gt: 0 }, b: { $gt: 2, $lt: 5 } })).toEqual(wanted);
    const { gte, lt } = keyRange(spec, { a: { $eq: 1, $gt: 1 }, b: 3 });
    expect(gte).toEqual(lt);
  });

  test.each([
    [{ b: 1 }, 'a field before "b" in the key has no equality'],
    [{ a: { $gt: 1 }, b: 1 }, 'a field before "b"'],
    [{ z: 1 }, '"z" is not in the key'],
    [{ a: { $in: [1, 2] } }, 'it has $in'],
    [{ a: { $ne: 1 } }, 'it has $ne'],
    [{ $or: [{ a: 1 }] }, 'it has $or'],
    [{ a: /^x/ }, 'it has a regex'],
    [{ a: [1] }, 'one item of an array'],
    [{ a: { $gt: /x/ } }, 'cannot take a regex'],
  ])('refuses %o', (filter, words) => {
    const error = errorOf(() => keyRange({ a: 1, b: 1 }, filter));
    expect([error.code, error.message]).toEqual(['invalid-query', expect.stringContaining(words)]);
  });

  test('refuses a version or a collation that keys do not have', () => {
    for (const options of [{ version: 3 }, { collation: { locale: 'en' } }]) {
      expect(codeOf(() => keyRange({ a: 1 }, {}, options))).toBe('invalid-argument');
      expect(codeOf(() => sortKey(Document.EMPTY, { a: 1 }, options))).toBe('invalid-argument');
    }
  });
});
