import { expect, test } from 'vitest';
import { typeScriptOf } from '../../../src/tools/table/typescript.js';
import { bytesOf, nested, raw } from '../../support/raw.js';
import { fromJSON, range, shapeOf } from './tables.js';

const typesOf = (docs, name = 'shops.bson') =>
  typeScriptOf([{ name, shape: shapeOf('typescript', docs) }]);

test('an interface has optional fields, unions and imports', () => {
  const docs = fromJSON(
    '{n: null, at: {city: "a"}, tags: [1, "x"], none: [], e: {}, "a-b": MinKey()}',
    '{n: Long(1), at: {city: "b", zip: 1}, tags: [], n: 0.5, d: {$date: {$numberLong: "9000000000000000"}}}',
  );
  expect(typesOf(docs)).toBe(`import type { BSONDate, Long, MinKey } from 'bsonobj';

export interface Shops {
  n: number | Long | null;
  at: {
    city: string;
    zip?: number;
  };
  tags: (number | string)[];
  none?: unknown[];
  e?: Record<never, never>;
  "a-b"?: MinKey;
  d?: Date | BSONDate;
}
`);
});

test('a name twice in one document does not stand in for its absence from another', () => {
  expect(typesOf(fromJSON('{a: 1, a: 2}', '{}'))).toContain('a?: number;');
});

test('names that are data make a Record, or an index signature at the top', () => {
  const byId = (n) => ({ [`u${n}`]: raw.document(n ? { a: raw.int32(n) } : {}) });
  expect(typesOf(range(200).map((n) => bytesOf({ by: raw.document(byId(n)) })))).toContain(
    'by: Record<string, {\n    a?: number;\n  }>;',
  );
  expect(typesOf(range(6000).map((n) => bytesOf(byId(n))))).toContain(
    'Shops {\n  [name: string]: {',
  );
});

test('what is too deep is unknown', () => {
  expect(typesOf([nested(1000)])).toContain('"0": Record<string, unknown>;');
});

test('what could end a string or hide in one is escaped', () => {
  expect(typesOf([bytesOf({ '"\\\n\u2028\u202e\x9b\u{e0001}é': raw.null })])).toContain(
    String.raw`  "\"\\\n\u2028\u202e\u009b\udb40\udc01é": null;`,
  );
});

test.each([
  ['dump/shop/order-items.bson.gz', 'OrderItems'],
  ['C:\\dump\\café.json', 'Cafe'],
  ['dump/', 'Dump'],
  ['shop.system.views', 'ShopSystemViews'],
  ['2024.bson', 'Collection2024'],
  ['-', 'Collection'],
  ['date.bson', 'Date2'],
  ['record', 'Record2'],
])('%s is named %s', (name, expected) => {
  expect(typesOf([], name)).toBe(`export interface ${expected} {}\n`);
});

test('no two interfaces share a name', () => {
  const shape = shapeOf('typescript', []);
  const text = typeScriptOf(['a-b', 'a_b', 'a.b'].map((name) => ({ name, shape })));
  expect(text.match(/AB\d?/g)).toEqual(['AB', 'AB2', 'AB3']);
});
