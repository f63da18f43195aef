// Compiled, not run: what must compile with a `Document<T>`, and what must not.

import {
  type Binary,
  Builder,
  compareBy,
  compileFilter,
  compilePaths,
  compileUpdate,
  Document,
  documentsIn,
  type Element,
  type Long,
  measurementsIn,
  mergeSorted,
  type ObjectId,
  type Path,
  readDocuments,
  schema,
  serializeToBson,
  sortDocuments,
  type Value,
} from 'bsonobj';
import { openDocuments, sortOnDisk, writeDocuments } from 'bsonobj/node';
import type PackageLong from 'long';
import { expectTypeOf } from 'vitest';

interface Address {
  city: string;
  zip?: string;
}
interface Shop {
  _id: ObjectId;
  driverId: { _bsontype: 'ObjectId' };
  rating: number;
  account: bigint;
  opened: Date;
  logo: Uint8Array;
  address: Address;
  billing?: Address | null;
  owner: { kind: 'person'; age: number } | { kind: 'firm'; tax: string };
  code: string | number;
  items: { qty: number; tags: string[] }[];
  place: [number, string];
  stock: Record<string, { count: number }>;
  parent?: Shop;
  extra: unknown;
  'a.b': boolean;
}

declare const bytes: Uint8Array;
declare const index: number;
declare const anyPath: Path;
const doc = Document.wrap<Shop>(bytes);

expectTypeOf(doc.get('address.city')).toEqualTypeOf<string>();
expectTypeOf(doc.get('address.zip')).toEqualTypeOf<string | undefined>();
expectTypeOf(doc.get('billing.city')).toEqualTypeOf<string | undefined>();
expectTypeOf(doc.get('owner.age')).toEqualTypeOf<number | undefined>();
expectTypeOf(doc.get('owner.kind')).toEqualTypeOf<'person' | 'firm'>();
expectTypeOf(doc.get('account')).toEqualTypeOf<number | Long>();
expectTypeOf(doc.get('_id')).toEqualTypeOf<ObjectId>();
expectTypeOf(doc.get('driverId')).toEqualTypeOf<ObjectId>();
expectTypeOf(doc.get('opened')).toEqualTypeOf<Date>();
expectTypeOf(doc.get('logo')).toEqualTypeOf<Binary>();
expectTypeOf(doc.get('items.0.tags')).toEqualTypeOf<string[] | undefined>();
expectTypeOf(doc.get(`items.${index}.qty`)).toEqualTypeOf<number | undefined>();
expectTypeOf(doc.get(['items', index, 'qty'])).toEqualTypeOf<number | undefined>();
expectTypeOf(doc.get('place.1')).toEqualTypeOf<string>();
expectTypeOf(doc.get('stock.anything.count')).toEqualTypeOf<number | undefined>();
expectTypeOf(doc.get('parent.parent.parent.rating')).toEqualTypeOf<number | undefined>();
expectTypeOf(doc.get(['a.b'])).toEqualTypeOf<boolean>();
expectTypeOf(doc.get('extra.any.thing')).toEqualTypeOf<Value | undefined>();
expectTypeOf(doc.get(anyPath)).toEqualTypeOf<Value | undefined>();
expectTypeOf(doc.getString('code', null)).toEqualTypeOf<string | null>();
expectTypeOf(doc.getDocument('billing').toObject()).toEqualTypeOf<Address>();
expectTypeOf(doc.getArray('items')[0].get('qty')).toEqualTypeOf<number>();
expectTypeOf(doc.getAll('items.tags')).toEqualTypeOf<string[]>();
expectTypeOf(doc.getAll('items.qty', 'number')).toEqualTypeOf<number[]>();
expectTypeOf(doc.getAll('items', 'document')[0].get('qty')).toEqualTypeOf<number>();
const decoded = doc.getOwned().toObject();
expectTypeOf(decoded.account).toEqualTypeOf<number | Long>();
expectTypeOf(decoded.driverId).toEqualTypeOf<ObjectId>();
expectTypeOf(decoded.logo).toEqualTypeOf<Binary>();
expectTypeOf(decoded.place).toEqualTypeOf<[number, string]>();
expectTypeOf(decoded.items).toEqualTypeOf<Shop['items']>();
expectTypeOf(decoded.parent?.parent?.opened).toEqualTypeOf<Date | undefined>();
expectTypeOf(doc.toObject({ useBigInt64: true }).account).toEqualTypeOf<bigint>();
expectTypeOf(doc.toObject({ promoteLongs: false }).account).toEqualTypeOf<Long>();
expectTypeOf(doc.toObject({ promoteBuffers: true }).logo).toExtend<Uint8Array>();
expectTypeOf(doc.toObject<Shop>()).toEqualTypeOf<Shop>();
expectTypeOf(compilePaths(['address.city', ['rating']])(doc)).toEqualTypeOf<[string, number]>();
doc.getBigInt('account');
doc.getBytes('logo');
doc.getObjectId('driverId');
doc.getString('extra');

// @ts-expect-error a typo
doc.getString('address.cty');
// @ts-expect-error a typo, deep in a recursive type
doc.has('parent.parent.adress');
// @ts-expect-error a number is no string
doc.getString('rating');
// @ts-expect-error nor is it a document
doc.getDocument('rating');
// @ts-expect-error only getAll fans out
doc.get('items.qty');
// @ts-expect-error past the end of a tuple
doc.get('place.2');
// @ts-expect-error a value has no fields
doc.get('opened.getTime');
// @ts-expect-error a name with a dot needs an array
doc.get('a.b');
// @ts-expect-error a typo in an array of names
doc.get(['address', 'cty']);
// @ts-expect-error the items are numbers
doc.getAll('items.qty', 'string');
// @ts-expect-error a typo behind an array
doc.getAll('items.qtty');
// @ts-expect-error a typo among compiled paths
compilePaths(['rating', 'ratng'])(doc);
// @ts-expect-error a plain document is not known to be a shop
export const unproven: Document<Shop> = Document.EMPTY;

// T flows on.
expectTypeOf(
  sortDocuments(documentsIn<Shop>(bytes), { rating: 1 })[0].get('rating'),
).toEqualTypeOf<number>();
expectTypeOf(
  [doc]
    .filter(compileFilter({}))
    .sort(compareBy({ rating: 1 }))[0]
    .get('rating'),
).toEqualTypeOf<number>();
expectTypeOf([doc].map(compilePaths(['rating']))).toEqualTypeOf<[number][]>();
expectTypeOf((await readDocuments<Shop>(bytes).toArray())[0].get('rating')).toEqualTypeOf<number>();
const shops = openDocuments<Shop>('shops.bson', { filter: (shop) => shop.get('rating') > 4 });
for await (const shop of sortOnDisk(shops, { rating: 1 }))
  expectTypeOf(shop.get('rating')).toEqualTypeOf<number>();
await writeDocuments(shops, 'shops.json');

// A changed document keeps T where that is asked for, and otherwise takes any path.
const byName = new Map<string, Document<Shop>>();
byName.set('a', doc.set('rating', 5));
byName.set('b', doc.remove('billing'));
byName.set('c', compileUpdate({ $inc: { rating: 1 } })(doc));
byName.set(
  'd',
  doc.mapAll('items.tags', (tag) => tag),
);
expectTypeOf(doc.set<Shop>('rating', 5).get('rating')).toEqualTypeOf<number>();
expectTypeOf(doc.set('fresh', 1).get('fresh')).toEqualTypeOf<Value | undefined>();
expectTypeOf([doc].map(compileUpdate({}))).toEqualTypeOf<Document[]>();
export const plainUpdate: (doc: Document) => Document = compileUpdate({});
// @ts-expect-error a change proves nothing about a plain document
byName.set('e', Document.EMPTY.set('rating', 5));
// @ts-expect-error a typo behind an array
doc.mapAll('items.tagz', (tag) => tag);
expectTypeOf(mergeSorted([shops, [doc]], { rating: 1 })).toExtend<AsyncIterable<Document<Shop>>>();
export const theirs: PackageLong = doc.getLong('account').mul(2);

// A typed document is a plain one, and a plain one takes any path.
const plain: Document = doc;
expectTypeOf(plain.get('no.such.path')).toEqualTypeOf<Value | undefined>();
expectTypeOf(plain.getDocument('a')).toEqualTypeOf<Document>();
expectTypeOf(plain.getArray('a')).toEqualTypeOf<Value[]>();
expectTypeOf(plain.getAll('a')).toEqualTypeOf<Value[]>();
expectTypeOf(plain.getString<null>('a', null)).toEqualTypeOf<string | null>();
expectTypeOf(plain.toObject()).toEqualTypeOf<Record<string, unknown>>();
expectTypeOf(compilePaths(['a'])(plain)).toEqualTypeOf<[Value | undefined]>();
expectTypeOf([bytes].map(Document.wrap)).toEqualTypeOf<Document[]>();
expectTypeOf(Document.from({ a: 1 })).toEqualTypeOf<Document>();
export const byKey = <Key extends string>(key: Key): string => plain.getString(key);
export const byPaths = ['a'].map((path) => plain.get(path));
export const eitherOne = (index ? doc : plain).get('rating');

expectTypeOf(serializeToBson([1])).toEqualTypeOf<Element>();
expectTypeOf(serializeToBson(null)).toEqualTypeOf<Element>();
expectTypeOf(serializeToBson({ a: 1 })).toEqualTypeOf<Document>();
expectTypeOf(serializeToBson(JSON.parse('{}'))).toEqualTypeOf<Document>();
export function generic<T>(value: T): Document {
  return serializeToBson(value);
}

// Arrays have the type of their items.
expectTypeOf(doc.getArrayView('items').get(0)?.get('qty')).toEqualTypeOf<number | undefined>();
expectTypeOf(doc.getArrayView('items.0.tags').slice(1).get(0)).toEqualTypeOf<string | undefined>();
// @ts-expect-error a number is no array
doc.getArrayView('rating');

// What makes a document can say its type, and the web's own calls take its bytes.
expectTypeOf(new Builder().obj<Shop>().get('rating')).toEqualTypeOf<number>();
const Point = schema.object({ x: schema.double() });
const point: Document<{ x: number }> = serializeToBson({ x: 1 }, { schema: Point });
expectTypeOf(point.get('x')).toEqualTypeOf<number>();
export const response = new Response(new Uint8Array(doc.objdata()));
const idOf = (any: Document<{ _id: ObjectId }>): ObjectId => any.get('_id');
idOf(doc);
for (const reading of measurementsIn<{ level: number }>(plain, { timeField: 't' }))
  expectTypeOf(reading.get('level')).toEqualTypeOf<number>();

// 200 fields, each with 200 fields and a way back.
type Digit = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;
type Name = `f${0 | 1}${Digit}${Digit}`;
type Wide = { [Outer in Name]: { [Inner in Name]: number } & { back: Wide } };
expectTypeOf(
  Document.wrap<Wide>(bytes).get('f199.back.f000.back.f042.f123'),
).toEqualTypeOf<number>();
// @ts-expect-error there are only 200
Document.wrap<Wide>(bytes).getNumber('f199.back.f000.f200');
