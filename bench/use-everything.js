import { Buffer } from 'node:buffer';
import * as bsonobj from 'bsonobj';

const {
  Binary,
  BSONRegExp,
  Builder,
  Code,
  Decimal128,
  Document,
  Long,
  MinKey,
  ObjectId,
  schema,
  Timestamp,
} = bsonobj;

/**
 * Calls every feature on every type, on both kinds of buffer, with a thousand paths and with errors.
 * What the engine learns from this stays, as it would in a real program.
 */
export async function useEverything() {
  const value = (i) => ({
    [`k${i}`]: { text: `é${i}`, list: [i, i / 3, [null]] },
    id: new ObjectId(),
    long: Long.MAX_VALUE,
    small: 5n,
    decimal: new Decimal128('1.5'),
    at: new Date(),
    time: Timestamp.ONE,
    data: new Binary(new Uint8Array(i % 99)),
    regex: new BSONRegExp('a', 'x'),
    code: new Code('f', { i }),
    min: new MinKey(),
    yes: true,
    map: new Map([['long', 'text '.repeat(i % 50)]]),
  });
  const Some = schema.object({ id: schema.objectId(), at: schema.date() });
  const getters = Object.getOwnPropertyNames(Document.prototype).filter((name) =>
    /^get(?!Field|Owned|Object[IF])/.test(name),
  );
  const docs = [];
  for (let i = 0; i < 1000; i++) {
    const bytes = bsonobj.serialize(value(i));
    const doc = Document.wrap(i % 2 ? Buffer.from(bytes) : new Uint8Array(bytes));
    docs.push(doc);
    for (const name of doc.getFieldNames()) {
      for (const getter of getters) doc[getter](name, undefined);
    }
    for (const format of ['relaxed', 'canonical', 'strict', 'shell', 'js', 'plain']) {
      Document.fromJSON(doc.jsonString(format, i % 2 === 0), { lenient: true });
    }
    doc.getString(`k${i}.text`);
    doc.getElement('none').as('string', '');
    doc.woCompare(docs[i >> 1], { a: -1 }, i % 2 === 0);
    doc.set('a.b', i).remove('id').hash();
    doc.toObject({ promoteValues: i % 2 === 0 });
    doc.toString();
    doc.validate();
    Document.wrap(Uint8Array.from(bytes).fill(0xf0, 30, 34)).valid();
    new Builder()
      .appendDouble('a', i)
      .appendLong('b', i)
      .array('c', (a) => a.push(doc))
      .appendElements(doc)
      .done();
    bsonobj.compileFilter({
      $or: [
        { [`k${i}.list`]: { $gt: 1e9 } },
        { id: { $in: [1, 2, 3, 4, 5] } },
        { 'map.long': /z/ },
      ],
    })(doc);
    bsonobj.project(doc, { id: 1 });
    bsonobj.sortKey(doc, { decimal: 1, [`k${i}.list`]: -1 });
    bsonobj.serializeToJsonString(bsonobj.deserializeBson(Some, doc));
    Array.from(bsonobj.jsonTokens(doc));
  }
  for (const path of ['at', 'data', 'code', 'long']) bsonobj.sortDocuments(docs, { [path]: -1 });
  for await (const doc of bsonobj.readDocuments(docs.map((each) => each.objdata()))) doc.nFields();
}
