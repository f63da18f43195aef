import {
  BINARY_HEADER_SIZE,
  LENGTH_SIZE,
  OBJECT_ID_SIZE,
  OLD_BINARY_SUBTYPE,
} from '../../wire/sizes';
import * as Char from '../../wire/text/chars';
import * as Type from '../../wire/type-codes';
import { parseDate } from './dates';
import { decodedSize, parseBase64, parseHex } from './encodings';
import { byteAt, DECLINED, SCRATCH } from './memory';
import { scanNumber, writeScanned } from './parse-numbers';
import { expect, expectName, skipSpace } from './tokens';
import { take } from './vector';

// The wrappers of Extended JSON v2, with their names in the order that every tool writes them.

// The other results of `parseWrapper`: the value's type, and its end in the output.
export let wrappedType = 0;
export let wrappedEnd: usize = 0;

/** How the name of each wrapper starts, and that of `$regex`. */
const RESERVED = '$oid$num$uui$sym$dat$bin$tim$reg$dbP$min$max$und$cod$sco';

/** Whether the name at `at` might mean more than a name. */
export function isReserved(at: usize): bool {
  for (let i = 0; i < RESERVED.length; i += 4) {
    let same = 1;
    while (
      same < 4 &&
      byteAt(at + same) === load<u16>(changetype<usize>(RESERVED) + 2 * (i + same))
    )
      same++;
    if (same === 4) return true;
  }
  return false;
}

/** Takes an object from after the `"$` of its first name, when it is a wrapper. */
export function parseWrapper(name: usize, out: usize): usize {
  return expect(parseInside(name, out), Char.CLOSE_BRACE);
}

function valueAfter(at: usize, name: string): usize {
  const end = take(at, name);
  return end === DECLINED ? DECLINED : expect(end, Char.COLON);
}

function wrote(at: usize, type: i32, end: usize): usize {
  wrappedType = type;
  wrappedEnd = end;
  return end === DECLINED ? DECLINED : at;
}

function parseInside(name: usize, out: usize): usize {
  let at = valueAfter(name, 'oid"');
  if (at !== DECLINED) {
    at = take(parseHex(expect(at, Char.QUOTE), out, OBJECT_ID_SIZE), '"');
    return wrote(at, Type.OBJECT_ID, out + OBJECT_ID_SIZE);
  }
  at = valueAfter(name, 'numberInt"');
  if (at !== DECLINED) return parseQuoted(at, out, Type.INT32);
  at = valueAfter(name, 'numberDouble"');
  if (at !== DECLINED) return parseQuoted(at, out, Type.DOUBLE);
  at = valueAfter(name, 'numberLong"');
  if (at !== DECLINED) return parseQuoted(at, out, Type.INT64);
  at = valueAfter(name, 'date"');
  if (at !== DECLINED) return wrote(parseTime(at, out), Type.DATE, out + 8);
  at = valueAfter(name, 'numberDecimal"');
  if (at !== DECLINED) return parseQuoted(at, out, Type.DECIMAL128);
  at = valueAfter(name, 'timestamp"');
  if (at !== DECLINED) {
    at = parseUint32(expectName(at, Char.OPEN_BRACE, '"t"'), out + 4);
    at = parseUint32(expectName(at, Char.COMMA, '"i"'), out);
    return wrote(expect(at, Char.CLOSE_BRACE), Type.TIMESTAMP, out + 8);
  }
  return parseBinary(valueAfter(name, 'binary"'), out);
}

function parseQuoted(start: usize, out: usize, type: i32): usize {
  const first = expect(start, Char.QUOTE);
  const end = scanNumber(first);
  if (end !== DECLINED) return wrote(take(end, '"'), type, writeScanned(out, type));
  const afterNaN = take(first, 'NaN"');
  const isNegative = byteAt(first) === Char.MINUS;
  store<f64>(out, afterNaN !== DECLINED ? NaN : isNegative ? -Infinity : Infinity);
  return wrote(
    max(afterNaN, take(first + usize(isNegative), 'Infinity"')),
    type,
    type === Type.DOUBLE ? out + 8 : DECLINED,
  );
}

function parseTime(start: usize, out: usize): usize {
  const text = expect(start, Char.QUOTE);
  if (text !== DECLINED) return take(parseDate(text, out), '"');
  return expect(
    parseQuoted(expectName(start, Char.OPEN_BRACE, '"$numberLong"'), out, Type.INT64),
    Char.CLOSE_BRACE,
  );
}

function parseUint32(start: usize, out: usize): usize {
  const end = scanNumber(skipSpace(start));
  if (writeScanned(SCRATCH, Type.INT64) === DECLINED || load<u32>(SCRATCH + 4) !== 0)
    return DECLINED;
  store<u32>(out, load<u32>(SCRATCH));
  return end;
}

function parseBinary(start: usize, out: usize): usize {
  let at = expect(expectName(start, Char.OPEN_BRACE, '"base64"'), Char.QUOTE);
  at = take(parseBase64(at, out + BINARY_HEADER_SIZE), '"');
  at = expect(expectName(at, Char.COMMA, '"subType"'), Char.QUOTE);
  at = expect(take(parseHex(at, SCRATCH, 1), '"'), Char.CLOSE_BRACE);
  store<u32>(out, decodedSize);
  store<u8>(out + LENGTH_SIZE, byteAt(SCRATCH));
  return wrote(
    at,
    Type.BINARY,
    byteAt(SCRATCH) === OLD_BINARY_SUBTYPE ? DECLINED : out + BINARY_HEADER_SIZE + decodedSize,
  );
}
