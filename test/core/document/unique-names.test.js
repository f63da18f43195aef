import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as lib from '../../../src/index.js';
import { sortOnDisk } from '../../../src/node.js';
import { bytesOf, raw } from '../../support/raw.js';
import { drain } from '../../support/streams.js';

const { Document, schema } = lib;
const options = { uniqueNames: true };
const TEXT = '{"a":[{"role":"admin","x":1,"role":"user"}]}';
const BYTES = Document.fromJSON(TEXT).objdata();
const Any = schema.object({ a: schema.any() });

test.each([
  ['validate', (given) => Document.wrap(BYTES).validate(given)],
  ['toObject', (given) => Document.wrap(BYTES).toObject(given)],
  ['fromJSON', (given) => Document.fromJSON(TEXT, given)],
  ['deserialize', (given) => lib.deserialize(BYTES, given)],
  ['BSON.deserialize', (given) => lib.BSON.deserialize(BYTES, given)],
  ['BSON.deserializeStream', (given) => lib.BSON.deserializeStream(BYTES, 0, 1, [], 0, given)],
  ['deserializeBson', (given) => lib.deserializeBson(Any, BYTES, given)],
  ['deserializeJson', (given) => lib.deserializeJson(Any, TEXT, given)],
  ['readDocument', (given) => new lib.JSONReader(TEXT, given).readDocument()],
  ['readValue', (given) => new lib.JSONReader(TEXT, given).readValue()],
  ['readDocuments', (given) => lib.readDocuments(BYTES, given).toArray()],
  [
    'readDocuments, unchecked',
    (given) => lib.readDocuments(BYTES, { ...given, validate: false }).toArray(),
  ],
  ['readDocuments of text', (given) => lib.readDocuments(TEXT, given).toArray()],
])('%s refuses a repeated name, with its path, only when asked', async (_, call) => {
  await call({});
  await expect((async () => call(options))()).rejects.toMatchObject({
    code: 'invalid-name',
    path: 'a.0.role',
  });
});

test('with onError it costs one document', async () => {
  const errors = [];
  const onError = ({ documentNumber }) => errors.push(documentNumber);
  const { docs } = await drain(
    lib.readDocuments(`{"n":1}\n${TEXT}\n{"n":3}`, { ...options, onError }),
  );
  expect([docs, errors]).toEqual([[{ n: 1 }, { n: 3 }], [2]]);
});

test('a document is valid just when each of its parts has distinct names', () => {
  const names = fc.array(fc.constantFrom('', 'a', 'ab', 'b', 'é', '0', '1', 'c', 'd'), {
    maxLength: 4,
  });
  const fieldsOf = (list) => list.map((name) => [name, raw.null]);
  fc.assert(
    fc.property(names, names, names, (...lists) => {
      const [inner, items, scope] = lists.map(fieldsOf);
      const bytes = bytesOf({
        a: raw.document(inner),
        b: [4, bytesOf(items)],
        c: raw.codeWithScope('', scope),
      });
      const isUnique = lists.every((list) => new Set(list).size === list.length);
      expect([Document.wrap(bytes).valid(options), Document.wrap(bytes).valid()]).toEqual([
        isUnique,
        true,
      ]);
    }),
  );
});

test('a sort by no field keeps the order, and a key needs a field', async () => {
  const docs = [
    ...lib.documentsIn(
      Buffer.concat([3, 1, 2, 9, 8, 7, 6, 5, 4].map((n) => bytesOf({ n: raw.int32(n) }))),
    ),
  ];
  expect(lib.sortDocuments(docs, {})).toEqual(docs);
  expect(lib.sortDocuments(docs, {}, { limit: 2 })).toEqual(docs.slice(0, 2));
  expect((await drain(sortOnDisk(docs, {}, { limit: 2 }))).docs).toEqual([{ n: 3 }, { n: 1 }]);
  expect(() => lib.sortKey(docs[0], {})).toThrow('needs a field');
});
