import fc from 'fast-check';
import { update as mingoUpdate } from 'mingo/updater';
import { describe, expect, test } from 'vitest';
import { compileUpdate, Document } from '../../src/index.js';
import { errorOf } from '../support/errors.js';
import { bytesOf, EVERY_TYPE, hex, raw } from '../support/raw.js';

const doc = (text) => Document.fromJSON(text, { lenient: true });
const updated = (before, update, options) => compileUpdate(doc(update), options)(doc(before));
const D = (text) => `NumberDecimal("${text}")`;

test.each([
  ['{b: 1}', '{$set: {z: 1, "a.10": 1, "a.9": 1, b: 2.0}}', '{b: 2.0, a: {"9": 1, "10": 1}, z: 1}'],
  ['{a: [0]}', '{$set: {"a.2.b": 1}}', '{a: [0, null, {b: 1}]}'],
  [
    '{a: [1, 2], b: 1, c: 1}',
    '{$unset: {"a.0": 1, "a.7": 1, b: 1, "c.d": 1, "e.f": 1}}',
    '{a: [null, 2], c: 1}',
  ],
  ['{a: [1], b: 2}', '{$set: {"a.0": 0}, $rename: {b: "c"}}', '{a: [0], c: 2}'],
  ['{a: [1], b: 2}', '{$set: {"a.$[]": 0}, $rename: {b: "c"}}', '{a: [0], c: 2}'],
  ['{a: 1}', '{$setOnInsert: {a: 2, b: 2}}', '{a: 1}'],
  [
    '{a: 2147483647, b: 1, c: Long(1)}',
    '{$inc: {a: 1, b: 0.5, c: 1, d: 2}}',
    '{a: Long(2147483648), b: 1.5, c: Long(2), d: 2}',
  ],
  [
    '{a: 65536, b: -1}',
    '{$mul: {a: 65536, b: 0, c: Long(5), d: 2.5}}',
    '{a: Long(4294967296), b: 0, c: Long(0), d: 0.0}',
  ],
  [
    `{a: ${D('1.10')}, b: 0.1}`,
    `{$inc: {a: 2, b: ${D('1')}}}`,
    `{a: ${D('3.10')}, b: ${D('1.100000000000000')}}`,
  ],
  [`{a: ${D('9'.repeat(34))}}`, `{$inc: {a: ${D('0.5')}}}`, `{a: ${D(`1.${'0'.repeat(33)}E+34`)}}`],
  [
    `{a: ${D('9E+6144')}, b: ${D('-Infinity')}, c: ${D('-1.5')}}`,
    '{$mul: {a: 10, b: 0, c: 0}}',
    `{a: ${D('Infinity')}, b: ${D('NaN')}, c: ${D('-0.0')}}`,
  ],
  [
    '{a: 1, b: 1, c: 1}',
    '{$min: {a: 1.0, b: null}, $max: {c: "x", d: 1}}',
    '{a: 1, b: null, c: "x", d: 1}',
  ],
  [
    '{a: {b: 1}, c: 2, d: 3}',
    '{$rename: {"a.b": "c", d: "e.f", missing: "g"}}',
    '{a: {}, c: 1, e: {f: 3}}',
  ],
  ['{a: 12}', '{$bit: {a: {and: 10, or: 1}, b: {xor: Long(5)}}}', '{a: 9, b: Long(5)}'],
  ['{a: [1]}', '{$push: {a: [2], b: {c: 1}}}', '{a: [1, [2]], b: [{c: 1}]}'],
  ['{a: [1, 2]}', '{$push: {a: {$each: [8, 9], $position: -1, $slice: -3}}}', '{a: [8, 9, 2]}'],
  [
    '{a: [{n: 1}, 5]}',
    '{$push: {a: {$each: [{n: 3}], $sort: {n: -1}, $slice: 2}}}',
    '{a: [{n: 3}, {n: 1}]}',
  ],
  ['{a: ["x", 2]}', '{$push: {a: {$each: [], $sort: 1}}}', '{a: [2, "x"]}'],
  [
    '{a: [1, 1]}',
    '{$addToSet: {a: {$each: [1.0, 2, 3, 4, 5, 2]}, b: [1]}}',
    '{a: [1, 1, 2, 3, 4, 5], b: [[1]]}',
  ],
  ['{a: [1, 2], b: [1, 2], c: []}', '{$pop: {a: 1, b: -1, c: 1, d: 1}}', '{a: [1], b: [2], c: []}'],
  [
    '{a: [1, [7], 6], b: [{n: 1, m: 1}, 1], c: ["x", "y"], d: [[1], 1]}',
    '{$pull: {a: {$gt: 5}, b: {n: 1}, c: /x/, d: 1}}',
    '{a: [1], b: [1], c: ["y"], d: [[1]]}',
  ],
  ['{a: [1, 2.0, {b: 1}, 3]}', '{$pullAll: {a: [2, {b: 1}]}}', '{a: [1, 3]}'],
  [
    '{a: [{n: 1}, {n: 2}]}',
    '{$inc: {"a.$.n": 5, "a.0.n": 1}}',
    '{a: [{n: 2}, {n: 7}]}',
    { filter: { 'a.n': 2 } },
  ],
  ['{a: [[1], [2, 3]]}', '{$inc: {"a.$[].$[]": 1}}', '{a: [[2], [3, 4]]}'],
  [
    '{a: [{n: 1}, {n: 2}]}',
    '{$set: {"a.$[big].y": 1, "a.$[].x": 1}}',
    '{a: [{n: 1, x: 1}, {n: 2, x: 1, y: 1}]}',
    { arrayFilters: [{ 'big.n': { $gt: 1 } }] },
  ],
  ['{_id: 1}', '{$set: {_id: 1}}', '{_id: 1}'],
  ['{a: 1, b: 1}', '{$v: 1, $set: {"a.x": 1, c: 1}, $unset: {b: true}}', '{a: 1, c: 1}'],
  [
    '{a: 1, b: 1, c: 1, e: 1}',
    '{$v: 2, diff: {d: {a: false}, u: {c: 2, z: 1}, i: {b: 2}}}',
    '{c: 2, e: 1, z: 1, b: 2}',
  ],
  [
    '{a: [1, {b: 1}, 3, 4]}',
    '{$v: 2, diff: {sa: {a: true, l: 3, u0: 9, s1: {i: {c: 1}}}}}',
    '{a: [9, {b: 1, c: 1}, 3]}',
  ],
  [
    '{a: [1]}',
    '{$v: 2, diff: {sa: {a: true, l: 5, s1: {u: {x: 1}}, u3: 7}}}',
    '{a: [1, null, null, 7, null]}',
  ],
  [
    '{a: 1, b: {}}',
    '{$v: 2, diff: {sa: {u: {x: 1}}, sb: {a: true}, sc: {u: {x: 1}}}}',
    '{a: null, b: null}',
  ],
])('%s with %s', (before, update, after, options) => {
  expect(updated(before, update, options).jsonString('shell')).toBe(doc(after).jsonString('shell'));
});

test('untouched fields keep their bytes', () => {
  const result = compileUpdate({ $inc: { int32: 1 } })(Document.wrap(bytesOf(EVERY_TYPE)));
  expect([hex(result), result.isOwned()]).toEqual([
    hex(bytesOf({ ...EVERY_TYPE, int32: raw.int32(-6) })),
    true,
  ]);
});

test('$currentDate gives the time of each call, and timestamps that rise', () => {
  const stamp = compileUpdate({ $currentDate: { d: true, t: { $type: 'timestamp' } } });
  const before = Date.now();
  const [first, second] = [stamp(Document.EMPTY), stamp(Document.EMPTY)];
  expect(first.getDate('d').getTime()).toBeGreaterThanOrEqual(before);
  expect(first.getTimestamp('t').t).toBeGreaterThanOrEqual(Math.floor(before / 1000));
  expect(second.getTimestamp('t').woCompare(first.getTimestamp('t'))).toBe(1);
});

test.each([
  [{}, ''],
  [[{ $set: { a: 1 } }], ''],
  [{ a: 1 }, 'a'],
  [{ $nope: {} }, '$nope'],
  [{ $set: { a: undefined } }, '$set.a'],
  [{ $set: { 'a..b': 1 } }, '$set.a..b'],
  [{ $set: { $a: 1 } }, '$set.$a'],
  [{ $set: { a: 1 }, $inc: { 'a.b': 1 } }, '$inc.a.b'],
  [{ $set: { 'a.$[]': 1, 'a.0': 1 } }, '$set.a.0'],
  [{ $set: { 'a.$[x]': 1 } }, '$set.a.$[x]'],
  [{ $set: { 'a.$': 1 } }, '$set.a.$'],
  [{ $inc: { a: '1' } }, '$inc.a'],
  [{ $rename: { a: 'a.b' } }, '$rename.a'],
  [{ $push: { a: { $slice: 1 } } }, '$push.a.$slice'],
  [{ $push: { a: { $each: [], $sort: 2 } } }, '$push.a.$sort'],
  [{ $pop: { a: 2 } }, '$pop.a'],
  [{ $bit: { a: { and: 1.5 } } }, '$bit.a'],
  [{ $currentDate: { a: 1 } }, '$currentDate.a'],
  [{ $v: 3, diff: {} }, '$v'],
  [{ $v: 2, diff: { u: { a: 1 }, d: { a: false } } }, 'diff.d.a'],
  [{ $v: 2, diff: { sa: { a: true, u1: 1, u0: 1 } } }, 'diff.sa.u0'],
])('%j is refused when it is compiled', (update, path) => {
  expect(errorOf(() => compileUpdate(update))).toMatchObject({ code: 'invalid-query', path });
});

test.each([
  ['{a: {b: "x"}}', '{$inc: {"a.b": 1}}', 'type-mismatch', 'a.b'],
  ['{a: [Long("9223372036854775807")]}', '{$inc: {"a.$[]": 1}}', 'out-of-range', 'a.0'],
  ['{a: 1}', '{$set: {"a.b": 1}}', 'invalid-path', 'a.b'],
  ['{a: []}', '{$pull: {"a.b": 1}}', 'invalid-path', 'a.b'],
  ['{a: 1}', '{$push: {a: 1}}', 'type-mismatch', 'a'],
  ['{}', '{$set: {"a.$[]": 1}}', 'missing-field', 'a'],
  ['{a: []}', '{$set: {"a.1500001": 1}}', 'too-large', 'a'],
  ['{a: [{b: 1}]}', '{$rename: {"a.0.b": "c"}}', 'invalid-path', 'c'],
  ['{_id: {a: 1}}', '{$inc: {"_id.a": 1}}', 'invalid-path', '_id'],
  ['{_id: 1}', '{$v: 2, diff: {u: {_id: 2}}}', 'invalid-path', '_id'],
  ['{a: [1]}', '{$set: {"a.$": 1}}', 'invalid-query', 'a', { filter: {} }],
  [
    '{a: [1]}',
    '{$set: {"a.$[]": 1, "a.$[x]": 2}}',
    'invalid-query',
    'a.0',
    { arrayFilters: [{ x: 1 }] },
  ],
])('%s does not fit %s', (before, update, code, path, options) => {
  expect(errorOf(() => updated(before, update, options))).toMatchObject({ code, path });
});

describe('beside mingo', () => {
  const small = fc.integer({ min: 0, max: 3 });
  const list = fc.array(small, { maxLength: 4 });
  const record = fc.record({ n: small, list }, { requiredKeys: [], noNullPrototype: true });
  const document = fc.record(
    {
      n: small,
      list,
      sub: record,
      rows: fc.array(fc.record({ n: small }, { noNullPrototype: true }), {
        minLength: 1,
        maxLength: 3,
      }),
    },
    { noNullPrototype: true },
  );
  const number = fc.constantFrom('n', 'sub.n', 'rows.0.n', 'rows.$[].n', 'fresh.n');
  const array = fc.constantFrom('list', 'sub.list');
  const one = (operator, path, operand) =>
    fc.tuple(path, operand).map(([name, value]) => ({ [operator]: { [name]: value } }));
  const change = fc.oneof(
    ...['$set', '$inc', '$mul', '$min', '$max'].map((operator) => one(operator, number, small)),
    one('$unset', fc.constantFrom('n', 'sub.n', 'list.0', 'rows.$[].n'), fc.constant('')),
    one(
      '$bit',
      number,
      small.map((xor) => ({ xor })),
    ),
    one('$rename', fc.constantFrom('n', 'sub.n'), fc.constant('moved')),
    one(
      '$push',
      array,
      fc.oneof(
        small,
        fc.record(
          {
            $each: list,
            $position: small,
            $slice: fc.integer({ min: -3, max: 3 }),
            $sort: fc.constantFrom(1, -1),
          },
          { requiredKeys: ['$each'], noNullPrototype: true },
        ),
      ),
    ),
    one(
      '$addToSet',
      array,
      fc.oneof(
        small,
        list.map(($each) => ({ $each })),
      ),
    ),
    one('$pop', array, fc.constantFrom(1, -1)),
    one(
      '$pull',
      array,
      fc.oneof(
        small,
        small.map(($gte) => ({ $gte })),
      ),
    ),
    one(
      '$pull',
      fc.constant('rows'),
      small.map((n) => ({ n })),
    ),
    one('$pullAll', array, list),
  );

  /** The kinds of case that the manual lists. */
  function mingoDiffers(value, { $addToSet, $push }) {
    const [[path, operand] = []] = Object.entries($addToSet ?? $push ?? {});
    const old = path && Document.from(value).get(path);
    if ($addToSet) return new Set(old ?? operand.$each).size < (old ?? operand.$each ?? []).length;
    return Boolean($push && !old && (operand.$sort || operand.$slice !== undefined));
  }

  test('where it differs, the result is that of the server', () => {
    const apply = (value, update) => compileUpdate(update)(Document.from(value)).toObject();
    expect(apply({ a: [1, 1] }, { $addToSet: { a: { $each: [2] } } })).toEqual({ a: [1, 1, 2] });
    expect(apply({}, { $addToSet: { a: { $each: [3, 3] } } })).toEqual({ a: [3] });
    expect(apply({}, { $push: { a: { $each: [3, 1, 2], $sort: 1, $slice: 2 } } })).toEqual({
      a: [1, 2],
    });
  });

  test('random updates agree', () => {
    let compared = 0;
    for (const [value, update] of fc.sample(fc.tuple(document, change), 5000)) {
      if (mingoDiffers(value, update)) continue;
      const theirs = structuredClone(value);
      mingoUpdate(theirs, structuredClone(update));
      const ours = compileUpdate(update)(Document.from(value)).toObject();
      expect(ours, JSON.stringify([value, update])).toEqual(theirs);
      compared++;
    }
    expect(compared).toBeGreaterThan(4000);
  });
});

test('each result stays as it was made, through later results, failures and growth', () => {
  const grow = compileUpdate(
    { $push: { list: 'x'.repeat(300) }, $inc: { n: 1 } },
    { maxSize: 2 ** 25 },
  );
  const docs = [Document.from({ _id: 1, list: [], n: 0 })];
  for (let n = 0; n < 40; n++) {
    docs.push(grow(docs[n]));
    if (n % 3 === 0)
      expect(() => grow(Document.from({ list: [], n: 'text' }))).toThrow(/needs a number/);
  }
  expect(docs.map((doc) => doc.toObject())).toEqual(
    docs.map((_, n) => ({ _id: 1, list: Array(n).fill('x'.repeat(300)), n })),
  );
  const shrunk = compileUpdate({ $unset: { big: 1 } })(
    Document.from({ n: 1, big: new Uint8Array(1e6) }),
  );
  expect([shrunk.toObject(), shrunk.objdata().buffer.byteLength <= Buffer.poolSize]).toEqual([
    { n: 1 },
    true,
  ]);
  const limited = compileUpdate({ $set: { n: 2 } }, { maxSize: 12 });
  for (let n = 0; n < 3; n++) expect(limited(Document.from({ n })).objsize()).toBe(12);
  expect(() => limited(Document.from({ m: 1 }))).toThrow(/12 bytes/);
});
