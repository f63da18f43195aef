import { Buffer } from 'node:buffer';
import { createHash } from 'node:crypto';
import * as bson from 'bson';
import { tenFields } from '../ten-fields.js';
import { documents, ids, longs, whole } from './inputs.js';
import { decodedAt, haveOneOrder, serializeIdAndName, sortDecoded } from './peer.js';

const { deserialize, EJSON, Long: TheirLong, ObjectId: TheirId } = bson;

/** The calls that come to mind first. Each has a process of its own, and a ratio for each collection. */
export function everyday(lib) {
  const { Long, ObjectId, project, sortKey } = lib;
  const { build, literal } = tenFields(lib);
  const asJSON = { as: JSON.parse };
  // biome-ignore format: a table
  return [
    [whole, [
      ['Document#woSortOrder, in a sort',
        ({ docs, path }) => docs.slice().sort((a, b) => a.woSortOrder(b, { [path]: 1 }, true)),
        ({ buffers, names }) => sortDecoded(buffers, names)],
    ]],
    [documents, [
      ['sortKey',
        ({ doc, path }) => sortKey(doc, { [path]: 1, _id: 1 }),
        ({ bytes, names }) => Buffer.from(decodedAt(bytes, names)), { check: haveOneOrder }],
      ['indexKeys, beside sortKey',
        ({ doc, path }) => lib.indexKeys(doc, { [path]: 1, _id: 1 })[0],
        ({ doc, path }) => sortKey(doc, { [path]: 1, _id: 1 })],
      ['project', ({ doc }) => project(doc, { _id: 1, name: 1 }), ({ bytes }) => serializeIdAndName(bytes)],
      ['Builder#append, a chain of ten values',
        ({ label, index }) => build(label, index),
        ({ label, index }) => literal(label, index), { covers: ['new Builder', 'Builder#object', 'Builder#obj'] }],
      ['Document#jsonString, indented',
        ({ doc }) => doc.jsonString('relaxed', true),
        ({ bytes }) => EJSON.stringify(deserialize(bytes), null, 2), asJSON],
      ['Document#jsonString, with uuid',
        ({ doc }) => doc.jsonString({ uuid: 'standard' }),
        ({ bytes }) => EJSON.stringify(deserialize(bytes)), asJSON],
      ['Document#toJSON, by JSON.stringify',
        ({ doc }) => JSON.stringify(doc),
        ({ bytes }) => JSON.stringify(deserialize(bytes)),
        { ...asJSON, expected: ({ bytes }) => EJSON.stringify(deserialize(bytes)) }],
      ['Document#getOwned', ({ doc }) => doc.getOwned(), ({ bytes }) => Buffer.from(bytes)],
      ['Document#md5', ({ doc }) => doc.md5(), ({ bytes }) => createHash('md5').update(bytes).digest('hex')],
    ]],
    [ids, [
      ['new ObjectId, from hex', ({ hex }) => new ObjectId(hex), ({ hex }) => new TheirId(hex)],
    ]],
    [longs, [
      ['Long#add, and multiply', ({ a, b }) => a.add(b).multiply(b), ({ x, y }) => x.add(y).multiply(y)],
      ['Long#toString, and back', ({ a }) => Long.fromString(a.toString()), ({ x }) => TheirLong.fromString(x.toString())],
    ]],
  ];
}
