import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  compileFilter,
  compilePaths,
  Document,
  deserialize,
  deserializeBson,
  Element,
  schema,
  serializeToBson,
} from '../../../src/index.js';
import { documentBytes } from '../../support/arbitraries.js';
import { codeOf, errorOf } from '../../support/errors.js';
import { bytesOf, hex, raw } from '../../support/raw.js';

const name = fc.constantFrom('a', 'b', '0', '1', '');
const names = fc.array(name, { minLength: 1, maxLength: 4 });
const shown = (value) => hex(Document.from({ value }));

function outcomeOf(action) {
  try {
    return action().map(shown);
  } catch (error) {
    return `${error.name} ${error.message}`;
  }
}

test('compilePaths gives what get gives, whatever the paths and the damage', () => {
  const paths = fc.array(
    fc.oneof(
      names,
      names.map((list) => list.join('.')),
    ),
    { maxLength: 14 },
  );
  const edits = fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 1, 3, 4, 0x61, 0xff)), {
    maxLength: 2,
  });
  fc.assert(
    fc.property(documentBytes, documentBytes, paths, edits, (earlier, bytes, list, changes) => {
      for (const [at, byte] of bytes.length > 5 ? changes : [])
        bytes[4 + (at % (bytes.length - 5))] = byte;
      const [doc, read] = [Document.wrap(bytes), compilePaths(list)];
      read(Document.wrap(earlier));
      expect(outcomeOf(() => read(doc))).toEqual(
        outcomeOf(() => list.map((path) => doc.get(path))),
      );
    }),
    { numRuns: 5000 },
  );
});

test('compilePaths enters only what it needs, and stops after the last path', () => {
  const damaged = [0x03, Buffer.from('0600000099 00'.replace(' ', ''), 'hex')];
  const doc = Document.wrap(
    bytesOf({ a: raw.int32(1), skipped: damaged, b: raw.int32(2), after: [0x99, Buffer.of()] }),
  );
  expect(compilePaths(['b', 'a', 'b'])(doc)).toEqual([2, 1, 2]);
  expect(codeOf(() => compilePaths(['a', 'missing'])(doc))).toBe('invalid-bson');
  expect([codeOf(() => compilePaths('a')), codeOf(() => compilePaths([[]]))]).toEqual([
    'invalid-argument',
    'invalid-path',
  ]);
});

test('many dotted paths are extracted as each is by itself', () => {
  const doc = Document.from({ a: { b: 1, 'b.a': 2, 0: [{ a: 3 }] }, 'a.0': 4, b: { a: { b: 5 } } });
  fc.assert(
    fc.property(
      fc.array(
        names.map((list) => list.join('.')),
        { minLength: 9, maxLength: 30 },
      ),
      (paths) => {
        expect(
          doc
            .extractFields(paths, true)
            .elems()
            .map((element) => shown(element.value())),
        ).toEqual(paths.map((path) => shown(doc.getFieldDotted(path).value() ?? null)));
      },
    ),
  );
});

test.each([
  ['items.qty', [2, 1, 2]],
  ['items.1.qty', [1]],
  ['items.tags', ['x', 'y', 'x']],
  ['grid', [[1, 2], 3]],
  ['grid.0', [[1, 2]]],
  ['grid.0.1', [2]],
  [['a.b'], [null]],
  ['nothing.here', []],
])('getAll(%j)', (path, values) => {
  const items = [{ qty: 2, tags: ['x', 'y'] }, { qty: 1, tags: 'x' }, 7, {}, { qty: 2, tags: [] }];
  expect(Document.from({ items, grid: [[1, 2], 3], 'a.b': null }).getAll(path)).toEqual(values);
});

test('getAll with a kind checks each value', () => {
  const doc = Document.from({ a: [{ n: 1 }, { n: 2n }, { n: 'x' }], b: [1, 2n] });
  expect(doc.getAll('b', 'bigint')).toEqual([1n, 2n]);
  expect(errorOf(() => doc.getAll('a.n', 'number'))).toMatchObject({
    code: 'type-mismatch',
    path: 'a.2.n',
  });
});

test('getAll gives the values that a filter on that path tries', () => {
  const { tree } = fc.letrec((tie) => ({
    tree: fc.dictionary(name, tie('value'), { maxKeys: 3 }),
    value: fc.oneof(
      { maxDepth: 4 },
      fc.constant(0),
      tie('tree'),
      fc.array(tie('value'), { maxLength: 3 }),
    ),
  }));
  let reached = 0;
  fc.assert(
    fc.property(tree, names, (shape, list) => {
      // Each leaf gets a number of its own, in the document's order.
      let count = 0;
      const doc = Document.fromJSON(
        JSON.stringify(shape, (_, value) => (value === 0 ? count++ : value)),
      );
      const path = list.join('.');
      const matching = Array.from({ length: count }, (_, n) => n).filter((n) =>
        compileFilter({ [path]: n })(doc),
      );
      expect(doc.getAll(path).filter((value) => typeof value === 'number')).toEqual(matching);
      reached += matching.length;
    }),
    { numRuns: 5000 },
  );
  expect(reached).toBeGreaterThan(100);
});

test('getBytes and copyBinary: false give views, and the others copies', () => {
  const bytes = bytesOf({ old: raw.binary([7], 2), n: raw.int32(1) });
  const doc = Document.wrap(bytes);
  const results = [
    doc.getBytes('old'),
    deserialize(bytes, { copyBinary: false }).old.bytes,
    doc.toObject({ copyBinary: false, promoteBuffers: true }).old,
    doc.getBinary('old').bytes,
    deserialize(bytes).old.bytes,
  ];
  bytes[bytes.indexOf(7)] = 8;
  expect(results.map(hex)).toEqual(['08', '08', '08', '07', '07']);
  expect([doc.getBytes('n', null), codeOf(() => doc.getBytes('n'))]).toEqual([
    null,
    'type-mismatch',
  ]);
});

class Version {
  text = '1.0';
  toString() {
    return this.text;
  }
  static fromString(text) {
    return Object.assign(new Version(), { text });
  }
}

test.each([
  [[1, 'a'], schema.array(schema.any()), raw.array(raw.int32(1), raw.string('a'))],
  [1.5, schema.double(), raw.double(1.5)],
  [null, schema.string().nullable(), raw.null],
  [Version.fromString('2.5'), Version, raw.string('2.5')],
])(
  'serializeToBson gives %o as an Element, which deserializeBson reads',
  (value, target, stored) => {
    const buffer = Buffer.alloc(64);
    for (const element of [serializeToBson(value), serializeToBson(value, { buffer, offset: 3 })]) {
      expect(element).toBeInstanceOf(Element);
      expect(hex(element.wrap())).toBe(hex(bytesOf([['', stored]])));
      expect(deserializeBson(target, element)).toEqual(value);
    }
  },
);

test('deserializeBson refuses a missing Element, and one of another type', () => {
  const doc = Document.from({ a: 'x' });
  expect(
    ['b', 'a'].map((path) => codeOf(() => deserializeBson(schema.int32(), doc.getElement(path)))),
  ).toEqual(['missing-field', 'type-mismatch']);
});
