import { deepStrictEqual } from 'node:assert';
import { Buffer } from 'node:buffer';
import * as bson from 'bson';
import { valueAt } from '../collections.js';

// What a user of `bson` writes for the jobs that several rows share.

const { deserialize } = bson;

export const compareValues = (a, b) => (a < b ? -1 : Number(a > b));

export const decodedAt = (bytes, names) => valueAt(deserialize(bytes), names);

/** Decodes each document once, and sorts. */
export const sortDecoded = (buffers, names) =>
  buffers
    .map((bytes) => {
      const object = deserialize(bytes);
      return { object, key: valueAt(object, names) };
    })
    .sort((a, b) => compareValues(a.key, b.key))
    .map(({ object }) => object);

export function serializeIdAndName(bytes) {
  const { _id, name } = deserialize(bytes);
  return bson.serialize({ _id, name });
}

/** Decodes, lets `change` at the object, and encodes. */
export function edited(bytes, change) {
  const object = deserialize(bytes);
  change(object);
  return bson.serialize(object);
}

export function setAt(object, names, value) {
  valueAt(object, names.slice(0, -1))[names.at(-1)] = value;
}

export function* decodeDump(dump) {
  for (let at = 0; at < dump.length; at += dump.readInt32LE(at))
    yield deserialize(dump.subarray(at, at + dump.readInt32LE(at)));
}

/** The check of a row of sort keys: in the order of our keys, the peer's are in order too. */
export function haveOneOrder(ours, theirs) {
  const sorted = ours
    .map((key, index) => [key, theirs[index]])
    .sort(([a], [b]) => Buffer.compare(a, b))
    .map(([, key]) => key);
  deepStrictEqual(sorted, theirs.toSorted(Buffer.compare));
}
