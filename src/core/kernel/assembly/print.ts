import { BINARY_HEADER_SIZE, LENGTH_SIZE, OBJECT_ID_SIZE } from '../../wire/sizes';
import * as Char from '../../wire/text/chars';
import * as Type from '../../wire/type-codes';
import { CANONICAL, PLAIN } from '../layout';
import { printDate, YEAR_0, YEAR_10000 } from './dates';
import { printSigned, printUnsigned } from './digits';
import { documentLimit, nameEnd, skipName, stringLimit } from './elements';
import { printBase64, printHex } from './encodings';
import { byteAt, DECLINED, OUTPUT_LIMIT, put } from './memory';
import { printDecimal, printDouble } from './print-numbers';
import { copyPlain, printEscaped } from './strings';
import { isUuid, printUuid } from './uuids';
import { scalarEnd } from './validate';
import { emit } from './vector';

let areLongsQuoted = false;

export function setLongsQuoted(areQuoted: bool): void {
  areLongsQuoted = areQuoted;
}

/** Prints the document or array at `start`, which lies before `outer`, and checks it on the way. */
export function printContainer(
  to: usize,
  start: usize,
  outer: usize,
  isArray: bool,
  format: i32,
  depth: i32,
): usize {
  const limit = documentLimit(start, outer, depth);
  let out = put(to, isArray ? Char.OPEN_BRACKET : Char.OPEN_BRACE);
  let at = start + LENGTH_SIZE;
  while (at < limit && out < OUTPUT_LIMIT) {
    const type = byteAt(at);
    let value = at + 1;
    if (isArray) {
      value = inline.always(skipName(value));
    } else {
      const count = inline.always(copyPlain(value, put(out, Char.QUOTE)));
      out += 1 + count;
      value += count + 1;
      if (byteAt(value - 1) !== 0) {
        value = nameEnd(at + 1);
        if (value !== DECLINED) out = printEscaped(out, at + 1 + count, value - 1);
      }
      out = put(put(out, Char.QUOTE), Char.COLON);
    }
    if (value === DECLINED) return DECLINED;

    if (type === Type.STRING) {
      const end = stringLimit(value, limit);
      if (end === DECLINED) return DECLINED;
      const count = inline.always(copyPlain(value + LENGTH_SIZE, put(out, Char.QUOTE)));
      out += 1 + count;
      if (value + LENGTH_SIZE + count !== end)
        out = printEscaped(out, value + LENGTH_SIZE + count, end);
      out = put(out, Char.QUOTE);
      at = end + 1;
    } else if (type === Type.DOCUMENT || type === Type.ARRAY) {
      out = printContainer(out, value, limit, type === Type.ARRAY, format, depth + 1);
      at = value + load<i32>(value);
    } else {
      at = scalarEnd(type, value, limit);
      out = at === DECLINED ? DECLINED : printScalar(out, type, value, at, format);
    }
    if (out === DECLINED) return DECLINED;
    out = put(out, Char.COMMA);
  }
  if (at !== limit || out >= OUTPUT_LIMIT) return DECLINED;
  // The closing bracket takes the place of the last comma.
  return put(max(out - 1, to + 1), isArray ? Char.CLOSE_BRACKET : Char.CLOSE_BRACE);
}

/** Starts a value that is a string: alone in the plain format, and otherwise in its wrapper. */
function openText(out: usize, format: i32, name: string): usize {
  return put(format === PLAIN ? out : open(out, name), Char.QUOTE);
}

function closeText(out: usize, format: i32): usize {
  return put(put(out, Char.QUOTE), Char.CLOSE_BRACE) - usize(format === PLAIN);
}

function open(out: usize, name: string): usize {
  return put(put(emit(put(put(out, Char.OPEN_BRACE), Char.QUOTE), name), Char.QUOTE), Char.COLON);
}

function printWrapped(out: usize, name: string, value: i64): usize {
  return closeText(printSigned(openText(out, CANONICAL, name), value), CANONICAL);
}

function printScalar(out: usize, type: i32, value: usize, end: usize, format: i32): usize {
  const int64 = load<i64>(value);
  if (type === Type.INT32) {
    return format === CANONICAL
      ? printWrapped(out, '$numberInt', i32(int64))
      : printSigned(out, i32(int64));
  }
  if (type === Type.DOUBLE) {
    const double = load<f64>(value);
    const isBare = format !== CANONICAL && Number.isFinite(double);
    const after = printDouble(
      isBare ? out : openText(out, CANONICAL, '$numberDouble'),
      double,
      format === PLAIN,
    );
    return isBare ? after : closeText(after, CANONICAL);
  }
  if (type === Type.OBJECT_ID)
    return closeText(printHex(openText(out, format, '$oid'), value, OBJECT_ID_SIZE), format);
  if (type === Type.BOOLEAN) return emit(out, byteAt(value) === 0 ? 'false' : 'true');
  if (type === Type.NULL) return emit(out, 'null');
  if (type === Type.INT64) {
    if (areLongsQuoted) return put(printSigned(put(out, Char.QUOTE), int64), Char.QUOTE);
    return format === CANONICAL ? printWrapped(out, '$numberLong', int64) : printSigned(out, int64);
  }
  if (type === Type.DATE) {
    if (format === PLAIN)
      return int64 >= YEAR_0 && int64 < YEAR_10000 ? printDate(out, int64, false) : DECLINED;
    const inside = open(out, '$date');
    const isText = format !== CANONICAL && int64 >= 0 && int64 < YEAR_10000;
    return put(
      isText ? printDate(inside, int64, true) : printWrapped(inside, '$numberLong', int64),
      Char.CLOSE_BRACE,
    );
  }
  if (type === Type.TIMESTAMP) {
    const afterSeconds = printUnsigned(open(open(out, '$timestamp'), 't'), load<u32>(value + 4));
    return emit(printUnsigned(emit(afterSeconds, ',"i":'), load<u32>(value)), '}}');
  }
  if (type === Type.DECIMAL128) {
    const after = printDecimal(openText(out, format, '$numberDecimal'), value);
    return after === DECLINED ? DECLINED : closeText(after, format);
  }
  const subtype = byteAt(value + LENGTH_SIZE);
  const data = value + BINARY_HEADER_SIZE;
  if (isUuid(subtype, end - data))
    return closeText(printUuid(openText(out, format, '$uuid'), subtype, data), format);
  const inside = openText(format === PLAIN ? out : open(out, '$binary'), format, 'base64');
  const after = printBase64(inside, data, end);
  return format === PLAIN
    ? put(after, Char.QUOTE)
    : emit(printHex(emit(after, '","subType":"'), value + LENGTH_SIZE, 1), '"}}');
}
