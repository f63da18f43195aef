import { Buffer } from 'node:buffer';
import { createHash } from 'node:crypto';
import * as bson from 'bson';
import { order } from '../collections.js';

// What a row's two sides are called with. Each function takes the library and a list of samples,
// `{ bytes, path }`, and gives a list of inputs. Whatever an input holds is made outside the timing.

/** Each document, wrapped and as bytes, with the path of a string and the next document. */
export const documents = ({ Document }, samples) =>
  samples.map(({ bytes, path }, index) => {
    const names = path.split('.');
    const nextBytes = samples[(index + 1) % samples.length].bytes;
    const twinBytes = Buffer.from(bytes);
    return {
      bytes,
      path,
      names,
      index,
      top: names[0],
      doc: Document.wrap(bytes),
      label: Document.wrap(bytes).getString(path),
      nextBytes,
      next: Document.wrap(nextBytes),
      twinBytes,
      twin: Document.wrap(twinBytes),
    };
  });

/** Each document as each side decodes it, as text, and with its string changed. */
export const forms = (lib, samples) =>
  documents(lib, samples).map(({ bytes, doc, path }) => {
    const changed = doc.set(path, 'changed');
    return {
      bytes,
      doc,
      mine: lib.deserialize(bytes),
      theirs: bson.deserialize(bytes),
      text: doc.jsonString(),
      changed,
      changedBytes: Buffer.from(changed.objdata()),
    };
  });

/** One input: the whole collection. */
export function whole({ Document }, samples) {
  const buffers = samples.map(({ bytes }) => bytes);
  const [{ path }] = samples;
  const docs = buffers.map((bytes) => Document.wrap(bytes));
  const label = docs[docs.length >> 1].getString(path);
  return [{ buffers, docs, path, names: path.split('.'), label, dump: Buffer.concat(buffers) }];
}

/** An order for each sample, with a field of each type that an order lacks. */
export const orders = ({ Document }, samples) =>
  samples.map((_, index) => {
    const bytes = bson.serialize({
      ...order(index),
      status: 'sent',
      weight: index + 0.5,
      views: bson.Long.fromBits(index, 2 ** 30),
      total: new bson.Decimal128(`${index}.25`),
      seen: new bson.Timestamp({ t: 1.7e9, i: index }),
      token: new bson.Binary(Buffer.alloc(16, index), 4),
      pattern: /^a.*z$/i,
    });
    const doc = Document.wrap(bytes);
    return { bytes, doc, text: doc.jsonString('plain') };
  });

/** Values that differ from one sample to the next. `make` takes either side's classes, and their parts. */
export const values = (make) => (lib, samples) =>
  samples.map(({ bytes }, index) => {
    const data = createHash('md5').update(bytes).digest();
    const [low, high, int] = [0, 4, 8].map((at) => data.readInt32LE(at));
    const parts = {
      data,
      low,
      high,
      int,
      index,
      big: data.readBigInt64LE(0),
      digits: String(data.readBigInt64LE(0)),
      decimal: `${int}.${index}`,
      hex: data.toString('hex', 0, 12),
      base64: data.toString('base64', 0, 12),
      uuid: new bson.UUID(data).toString(),
      seconds: low >>> 1,
      date: new Date((low >>> 1) * 1000),
    };
    const [[a, b], [x, y]] = [make(lib, parts), make(bson, parts)];
    // Our two values are `a` and `b`, and the peer's are `x` and `y`.
    return { a, b, x, y, ...parts };
  });

export const longs = values(({ Long }, { low, high, int }) => [
  Long.fromBits(low, high),
  Long.fromInt(int | 1),
]);

export const ids = values(({ ObjectId }, { hex }) => [new ObjectId(hex), new ObjectId(hex)]);
