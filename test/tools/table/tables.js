import fc from 'fast-check';
import { Document } from '../../../src/index.js';
import { ParquetEncoder } from '../../../src/tools/table/parquet/encoder.js';
import { ParquetFile } from '../../../src/tools/table/parquet/file.js';
import { layoutOf } from '../../../src/tools/table/parquet/layout.js';
import { loadParquet } from '../../../src/tools/table/parquet/library.js';
import { Shape } from '../../../src/tools/table/shape/shape.js';
import { ShapeTally } from '../../../src/tools/table/shape/tally.js';
import { int64, rawValue } from '../../support/arbitraries.js';
import { bytesOf, raw } from '../../support/raw.js';

// Collections to make tables of, and the steps that threads take, with everything cloned between them.

export const range = (length) => Array.from({ length }, (_, n) => n);
export const fromJSON = (...texts) =>
  texts.map((text) => Document.fromJSON(text, { lenient: true }).objdata());

/** The documents in blocks of `size` each. */
export function blocksOf(docs, size = docs.length || 1) {
  return range(Math.ceil(docs.length / size)).map((n) =>
    Buffer.concat(docs.slice(n * size, (n + 1) * size)),
  );
}

export function shapeOf(purpose, docs, size) {
  const shape = new Shape(purpose);
  const tallies = range(3).map(() => new ShapeTally(purpose));
  for (const [n, block] of blocksOf(docs, size).entries()) {
    tallies[n % 3].addBlock(block);
    shape.merge(structuredClone(tallies[n % 3].take()));
  }
  return shape;
}

export async function parquetOf(docs, { size, uuid } = {}) {
  const library = await loadParquet();
  const schema = layoutOf(shapeOf('parquet', docs, size), uuid);
  const encoders = range(2).map(() => new ParquetEncoder(structuredClone(schema), library));
  const parts = blocksOf(docs, size)
    .reverse()
    .map((block, n) => structuredClone(encoders[n % 2].encode(block)))
    .reverse();
  const file = new ParquetFile(schema, library);
  const bytes = Buffer.concat([...parts.flatMap((part) => file.add(part)), ...file.finish()]);
  return { schema, bytes };
}

const id = fc
  .uint8Array({ minLength: 12, maxLength: 12 })
  .map((b) => Buffer.from(b).toString('hex'));
const int32 = fc.integer().map(raw.int32);
const decimal = (digits, exponents) =>
  fc
    .tuple(fc.bigInt({ min: 1n - 10n ** digits, max: 10n ** digits - 1n }), fc.integer(exponents))
    .map(([value, exponent]) => raw.decimal(value, exponent));

/** Whether no document in a value has a name twice. */
function isTidy([type, bytes]) {
  if (type !== 0x03 && type !== 0x04) return true;
  const fields = fieldsIn(bytes);
  return (
    new Set(fields.map(([name]) => name)).size === fields.length &&
    fields.every(([, v]) => isTidy(v))
  );
}

const anyValue = rawValue.filter(isTidy);
const COLUMNS = [
  fc.boolean().map(raw.boolean),
  int32,
  fc.oneof(int32, int64.map(raw.int64)),
  fc.oneof(int32, fc.double().map(raw.double), fc.maxSafeInteger().map(raw.int64)),
  fc.oneof(int32, decimal(6n, { min: -4, max: 2 })),
  fc.oneof(int64.map(raw.int64), decimal(22n, { min: -12, max: 3 })),
  fc.oneof(fc.constantFrom('', 'a', 'é\0'), fc.string({ unit: 'binary' })).map(raw.string),
  id.map(raw.objectId),
  fc.integer({ min: -1e14, max: 3e14 }).map(raw.date),
  fc.uint8Array().map(raw.binary),
  fc.uint8Array({ minLength: 16, maxLength: 16 }).map((data) => raw.binary(data, 4)),
  anyValue,
];

const orNull = (value) => fc.oneof({ weight: 6, arbitrary: value }, fc.constant(raw.null));
const someOf = (fields) =>
  fc
    .shuffledSubarray(fields)
    .chain((some) =>
      fc.tuple(...some.map(([name, value]) => fc.tuple(fc.constant(name), orNull(value)))),
    );

// Each of these generates a generator: the values of one path.
const { layout } = fc.letrec((tie) => ({
  layout: fc
    .uniqueArray(fc.tuple(fc.constantFrom(...'abcdef', 'é.x', '0'), tie('path')), {
      selector: ([name]) => name,
      maxLength: 5,
    })
    .map(someOf),
  path: fc.oneof(
    { maxDepth: 4 },
    { weight: 4, arbitrary: fc.constantFrom(...COLUMNS) },
    { weight: 2, arbitrary: tie('layout').map((fields) => fields.map(raw.document)) },
    {
      weight: 3,
      arbitrary: tie('path').map((item) =>
        fc.array(orNull(item), { maxLength: 3 }).map((v) => raw.array(...v)),
      ),
    },
    tie('path').map((usual) => fc.oneof({ weight: 30, arbitrary: usual }, anyValue)),
  ),
}));

/** Documents that mostly agree on their types, with drift, nulls, gaps, and empty arrays and documents. */
export const collection = layout.chain((fields) =>
  fc.array(fields.map(bytesOf), { maxLength: 40, size: 'max' }),
);

const SIZES = { 1: 8, 6: 0, 7: 12, 8: 1, 9: 8, 10: 0, 16: 4, 17: 8, 18: 8, 19: 16, 127: 0, 255: 0 };
const AFTER_LENGTH = { 2: 4, 3: 0, 4: 0, 5: 5, 12: 16, 13: 4, 14: 4, 15: 0 };

/** The `[name, [type, bytes]]` of a document, by bsonspec.org's grammar and none of the library's code. */
export function fieldsIn(document) {
  const bytes = Buffer.from(document.buffer, document.byteOffset, document.length);
  const fields = [];
  for (let at = 4; at < bytes.length - 1; ) {
    const type = bytes[at];
    const start = bytes.indexOf(0, at + 1) + 1;
    const end =
      type === 0x0b
        ? bytes.indexOf(0, bytes.indexOf(0, start) + 1) + 1
        : start + (SIZES[type] ?? bytes.readInt32LE(start) + AFTER_LENGTH[type]);
    fields.push([bytes.toString('utf8', at + 1, start - 1), [type, bytes.subarray(start, end)]]);
    at = end;
  }
  return fields;
}
