import { Buffer } from 'node:buffer';
import * as bson from 'bson';
import { ids, longs, values } from './inputs.js';

const { Binary: TheirBinary, Decimal128: TheirDecimal, Long: TheirLong, ObjectId: TheirId } = bson;

const FLOATS = Float32Array.from({ length: 256 }, (_, index) => index / 7);

const binaries = values(({ Binary }, { data }) => [new Binary(data, 4), new Binary(data, 4)]);
const vectors = values(({ Binary }) => [
  Binary.fromVector?.('float32', FLOATS) ?? Binary.fromFloat32Array(FLOATS),
]);
const decimals = values(({ Decimal128 }, { decimal }) => [
  new Decimal128(decimal),
  new Decimal128(decimal),
]);
const timestamps = values(({ Timestamp }, { seconds, index }) => [
  new Timestamp({ t: seconds, i: index }),
  new Timestamp({ t: 2 ** 30, i: 1 }),
]);
const codes = values(({ Code }, { hex }) => [new Code(hex), new Code(hex)]);
const doubles = values(({ Double }, { int }) => [new Double(int / 8)]);

/** The value classes, beside the peer's. */
export function valueClasses(lib) {
  const {
    Binary,
    BSONRegExp,
    BSONSymbol,
    Code,
    Decimal128,
    Double,
    Int32,
    Long,
    ObjectId,
    Timestamp,
  } = lib;
  const asList = { as: (numbers) => Array.from(numbers) };
  // biome-ignore format: a table
  return [
    [ids, [
      ['new ObjectId', () => new ObjectId(), () => new TheirId(), { differ: 'each id is new' }],
      ['ObjectId.fromHex', ({ hex }) => ObjectId.fromHex(hex), ({ hex }) => TheirId.createFromHexString(hex), { covers: ['ObjectId.createFromHexString'] }],
      ['ObjectId.fromTime', ({ seconds }) => ObjectId.fromTime(seconds), ({ seconds }) => TheirId.createFromTime(seconds), { covers: ['ObjectId.createFromTime'] }],
      ['ObjectId.fromDate', ({ date }) => ObjectId.fromDate(date), ({ date }) => TheirId.createFromTime(Math.floor(date.getTime() / 1000))],
      ['ObjectId.createFromBase64', ({ base64 }) => ObjectId.createFromBase64(base64), ({ base64 }) => TheirId.createFromBase64(base64)],
      ['ObjectId.isValid', ({ hex }) => ObjectId.isValid(hex), ({ hex }) => TheirId.isValid(hex)],
      ['ObjectId#getTimestamp', ({ a }) => a.getTimestamp(), ({ x }) => x.getTimestamp()],
      ['ObjectId#toBytes', ({ a }) => a.toBytes(), ({ x }) => new Uint8Array(x.id)],
      ['ObjectId#toHexString', ({ a }) => a.toHexString(), ({ x }) => x.toHexString()],
      ['ObjectId#toString', ({ a }) => a.toString(), ({ x }) => x.toString()],
      ['ObjectId#toJSON', ({ a }) => JSON.stringify(a), ({ x }) => JSON.stringify(x)],
      ['ObjectId#equals', ({ a, b }) => a.equals(b), ({ x, y }) => x.equals(y)],
      ['ObjectId#equals, with hex', ({ a, hex }) => a.equals(hex), ({ x, hex }) => x.equals(hex)],
    ]],
    [longs, [
      ['new Long', ({ low, high }) => new Long(low, high), ({ low, high }) => new TheirLong(low, high)],
      ['Long.fromBits', ({ low, high }) => Long.fromBits(low, high), ({ low, high }) => TheirLong.fromBits(low, high)],
      ['Long.fromInt', ({ int }) => Long.fromInt(int), ({ int }) => TheirLong.fromInt(int)],
      ['Long.fromNumber', ({ int }) => Long.fromNumber(int * 1000), ({ int }) => TheirLong.fromNumber(int * 1000)],
      ['Long.fromValue', ({ int }) => Long.fromValue(int), ({ int }) => TheirLong.fromValue(int)],
      ['Long.fromString', ({ digits }) => Long.fromString(digits), ({ digits }) => TheirLong.fromString(digits)],
      ['Long.fromBigInt', ({ big }) => Long.fromBigInt(big), ({ big }) => TheirLong.fromBigInt(big)],
      ['Long#add', ({ a, b }) => a.add(b), ({ x, y }) => x.add(y)],
      ['Long#subtract', ({ a, b }) => a.subtract(b), ({ x, y }) => x.subtract(y)],
      ['Long#multiply', ({ a, b }) => a.multiply(b), ({ x, y }) => x.multiply(y)],
      ['Long#div', ({ a, b }) => a.div(b), ({ x, y }) => x.div(y)],
      ['Long#modulo', ({ a, b }) => a.modulo(b), ({ x, y }) => x.modulo(y)],
      ['Long#negate', ({ a }) => a.negate(), ({ x }) => x.negate()],
      ['Long#not', ({ a }) => a.not(), ({ x }) => x.not()],
      ['Long#and', ({ a, b }) => a.and(b), ({ x, y }) => x.and(y)],
      ['Long#or', ({ a, b }) => a.or(b), ({ x, y }) => x.or(y)],
      ['Long#xor', ({ a, b }) => a.xor(b), ({ x, y }) => x.xor(y)],
      ['Long#shiftLeft', ({ a }) => a.shiftLeft(7), ({ x }) => x.shiftLeft(7)],
      ['Long#shiftRight', ({ a }) => a.shiftRight(7), ({ x }) => x.shiftRight(7)],
      ['Long#shiftRightUnsigned', ({ a }) => a.shiftRightUnsigned(7), ({ x }) => x.shiftRightUnsigned(7)],
      ['Long#compare', ({ a, b }) => a.compare(b), ({ x, y }) => x.compare(y)],
      ['Long#equals', ({ a, b }) => a.equals(b), ({ x, y }) => x.equals(y)],
      ['Long#notEquals', ({ a, b }) => a.notEquals(b), ({ x, y }) => x.notEquals(y)],
      ['Long#lessThan', ({ a, b }) => a.lessThan(b), ({ x, y }) => x.lessThan(y)],
      ['Long#lessThanOrEqual', ({ a, b }) => a.lessThanOrEqual(b), ({ x, y }) => x.lessThanOrEqual(y)],
      ['Long#greaterThan', ({ a, b }) => a.greaterThan(b), ({ x, y }) => x.greaterThan(y)],
      ['Long#greaterThanOrEqual', ({ a, b }) => a.greaterThanOrEqual(b), ({ x, y }) => x.greaterThanOrEqual(y)],
      ['Long#getNumBitsAbs', ({ a }) => a.getNumBitsAbs(), ({ x }) => x.getNumBitsAbs()],
      ['Long#toBytes', ({ a }) => a.toBytes(), ({ x }) => x.toBytes(), { covers: ['Long#toBytesLE', 'Long#toBytesBE'] }],
      ['Long.fromBytes', ({ a }) => Long.fromBytes(a.toBytes()), ({ x }) => TheirLong.fromBytes(x.toBytes()), { covers: ['Long.fromBytesLE', 'Long.fromBytesBE'] }],
      ['Long#rotateLeft', ({ a }) => a.rotateLeft(7), ({ x }) => x.shiftLeft(7).or(x.shiftRightUnsigned(57))],
      ['Long#rotateRight', ({ a }) => a.rotateRight(7), ({ x }) => x.shiftRightUnsigned(7).or(x.shiftLeft(57))],
      ['Long#countLeadingZeros', ({ a }) => a.countLeadingZeros()],
      ['Long#countTrailingZeros', ({ a }) => a.countTrailingZeros()],
      ['Long#toUnsigned', ({ a }) => a.toUnsigned().high, ({ x }) => x.toUnsigned().high],
      ['Long#toNumber', ({ a }) => a.toNumber(), ({ x }) => x.toNumber()],
      ['Long#toBigInt', ({ a }) => a.toBigInt(), ({ x }) => x.toBigInt()],
      ['Long#toString', ({ a }) => a.toString(), ({ x }) => x.toString(), { covers: ['Long#toJSON'] }],
    ]],
    [timestamps, [
      ['new Timestamp', ({ seconds, index }) => new Timestamp({ t: seconds, i: index }), ({ seconds, index }) => new bson.Timestamp({ t: seconds, i: index })],
      ['Timestamp#woCompare', ({ a, b }) => a.woCompare(b), ({ x, y }) => x.compare(y)],
    ]],
    [decimals, [
      ['new Decimal128', ({ decimal }) => new Decimal128(decimal), ({ decimal }) => new TheirDecimal(decimal)],
      ['Decimal128.fromString', ({ decimal }) => Decimal128.fromString(decimal), ({ decimal }) => TheirDecimal.fromString(decimal)],
      ['Decimal128.fromStringWithRounding', ({ decimal }) => Decimal128.fromStringWithRounding(decimal), ({ decimal }) => TheirDecimal.fromStringWithRounding(decimal)],
      ['Decimal128#toString', ({ a }) => a.toString(), ({ x }) => x.toString(), { covers: ['Decimal128#toJSON'] }],
      ['Decimal128#toBytes', ({ a }) => a.toBytes(), ({ x }) => new Uint8Array(x.bytes)],
      ['Decimal128#equals', ({ a, b }) => a.equals(b), ({ x, y }) => Buffer.compare(x.bytes, y.bytes) === 0],
    ]],
    [binaries, [
      ['new Binary', ({ data }) => new Binary(data), ({ data }) => new TheirBinary(data)],
      ['Binary.fromBase64', ({ base64 }) => Binary.fromBase64(base64), ({ base64 }) => TheirBinary.createFromBase64(base64), { covers: ['Binary.createFromBase64'] }],
      ['Binary.fromHex', ({ hex }) => Binary.fromHex(hex), ({ hex }) => TheirBinary.createFromHexString(hex), { covers: ['Binary.createFromHexString'] }],
      ['Binary.fromUUID', ({ uuid }) => Binary.fromUUID(uuid), ({ uuid }) => new bson.UUID(uuid)],
      ['Binary#toBase64', ({ a }) => a.toBase64(), ({ x }) => x.toString('base64'), { covers: ['Binary#toJSON'] }],
      ['Binary#toHex', ({ a }) => a.toHex(), ({ x }) => x.toString('hex')],
      ['Binary#toString', ({ a }) => a.toString('base64'), ({ x }) => x.toString('base64')],
      ['Binary#toUUID', ({ a }) => a.toUUID(), ({ x }) => x.toUUID().toString()],
      ['Binary#equals', ({ a, b }) => a.equals(b), ({ x, y }) => x.sub_type === y.sub_type && Buffer.compare(x.buffer, y.buffer) === 0],
    ]],
    [vectors, [
      ['Binary.fromVector', () => Binary.fromVector('float32', FLOATS), () => TheirBinary.fromFloat32Array(FLOATS)],
      ['Binary#toVector', ({ a }) => a.toVector().values, ({ x }) => x.toFloat32Array(), asList],
    ]],
    [codes, [
      ['new Code', ({ hex }) => new Code(hex), ({ hex }) => new bson.Code(hex)],
      ['Code#equals', ({ a, b }) => a.equals(b), ({ x, y }) => x.code === y.code && x.scope === y.scope],
      ['new BSONRegExp', ({ hex }) => new BSONRegExp(hex, 'mi'), ({ hex }) => new bson.BSONRegExp(hex, 'mi')],
      ['new BSONSymbol', ({ hex }) => new BSONSymbol(hex), ({ hex }) => new bson.BSONSymbol(hex)],
    ]],
    [doubles, [
      ['new Double', ({ int }) => new Double(int / 8), ({ int }) => new bson.Double(int / 8)],
      ['new Int32', ({ int }) => new Int32(int), ({ int }) => new bson.Int32(int)],
      ['Double#toString', ({ a }) => a.toString(), ({ x }) => x.toString()],
      ['Double#equals', ({ a }) => a.equals(a), ({ x }) => x.value === x.valueOf()],
    ]],
  ];
}
