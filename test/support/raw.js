// BSON put together from bsonspec.org's grammar, with none of the library's code. A value is
// `[type, bytes]`.

export const hex = (bytes) => Buffer.from(bytes.objdata?.() ?? bytes).toString('hex');
export const unhex = (text) => Buffer.from(text, 'hex');

function packed(size, method, value) {
  const bytes = Buffer.alloc(size);
  bytes[method](value);
  return bytes;
}

const i32 = (value) => packed(4, 'writeInt32LE', value);
const i64 = (value) => packed(8, 'writeBigInt64LE', BigInt.asIntN(64, BigInt(value)));
const cstring = (text) => Buffer.concat([Buffer.from(text), Buffer.of(0)]);
const string = (text) => Buffer.concat([i32(cstring(text).length), cstring(text)]);
const sized = (...parts) => Buffer.concat([i32(Buffer.concat(parts).length + 4), ...parts]);

/** A document's bytes, from an object of values or a list of `[name, value]`. */
export function bytesOf(fields) {
  const entries = Array.isArray(fields) ? fields : Object.entries(fields);
  const elements = entries.flatMap(([name, [type, bytes]]) => [
    Buffer.of(type),
    cstring(name),
    bytes,
  ]);
  return sized(Buffer.concat(elements), Buffer.of(0));
}

const none = Buffer.alloc(0);

export const raw = {
  double: (value) => [0x01, packed(8, 'writeDoubleLE', value)],
  string: (text) => [0x02, string(text)],
  document: (fields) => [0x03, bytesOf(fields)],
  array: (...items) => [0x04, bytesOf(items.map((item, index) => [`${index}`, item]))],
  binary(data, subtype = 0) {
    const body = Buffer.concat([subtype === 2 ? i32(data.length) : none, Buffer.from(data)]);
    return [0x05, Buffer.concat([i32(body.length), Buffer.of(subtype), body])];
  },
  undefined: [0x06, none],
  objectId: (text) => [0x07, unhex(text)],
  boolean: (value) => [0x08, Buffer.of(Number(value))],
  date: (time) => [0x09, i64(time)],
  null: [0x0a, none],
  regex: (pattern, flags = '') => [0x0b, Buffer.concat([cstring(pattern), cstring(flags)])],
  dbPointer: (name, id) => [0x0c, Buffer.concat([string(name), unhex(id)])],
  code: (text) => [0x0d, string(text)],
  symbol: (text) => [0x0e, string(text)],
  codeWithScope: (text, fields) => [0x0f, sized(string(text), bytesOf(fields))],
  int32: (value) => [0x10, i32(value)],
  timestamp: (t, i) => [0x11, i64((BigInt(t) << 32n) | BigInt(i))],
  int64: (value) => [0x12, i64(value)],
  decimal(coefficient, exponent = 0) {
    const negative = coefficient < 0;
    const size = BigInt(negative ? -coefficient : coefficient);
    const bits = (BigInt(negative) << 127n) | (BigInt(exponent + 6176) << 113n) | size;
    return [0x13, Buffer.concat([i64(bits), i64(bits >> 64n)])];
  },
  decimalNaN: [0x13, Buffer.concat([i64(0), i64(0x7cn << 56n)])],
  decimalInfinity: [0x13, Buffer.concat([i64(0), i64(0x78n << 56n)])],
  maxKey: [0x7f, none],
  minKey: [0xff, none],
};

export const ID = '57e193d7a9cc81b4027498b5';

/** One value of each of the 21 types. */
export const EVERY_TYPE = {
  double: raw.double(1),
  string: raw.string('é'),
  document: raw.document({ a: raw.int32(1) }),
  array: raw.array(raw.int32(1), raw.string('x')),
  binary: raw.binary([1, 2, 3], 128),
  undefined: raw.undefined,
  objectId: raw.objectId(ID),
  boolean: raw.boolean(true),
  date: raw.date(86_400_000),
  null: raw.null,
  regex: raw.regex('^a', 'i'),
  dbPointer: raw.dbPointer('db.c', ID),
  code: raw.code('f()'),
  symbol: raw.symbol('s'),
  codeWithScope: raw.codeWithScope('g()', { x: raw.int32(2) }),
  int32: raw.int32(-7),
  timestamp: raw.timestamp(4_000_000_000, 2),
  int64: raw.int64(9007199254740993n),
  decimal: raw.decimal(110, -2),
  maxKey: raw.maxKey,
  minKey: raw.minKey,
};

/** `levels` documents or arrays inside one another, each under the name `0`. */
export function nested(levels, type = 0x03) {
  const bytes = Buffer.alloc(5 + 8 * (levels - 1));
  for (let level = 0; level < levels; level++) {
    bytes.writeInt32LE(bytes.length - 8 * level, 7 * level);
    if (level < levels - 1) bytes.set([type, 0x30], 7 * level + 4);
  }
  return bytes;
}
