import {
  BINARY_HEADER_SIZE,
  DECIMAL128_SIZE,
  LENGTH_SIZE,
  OBJECT_ID_SIZE,
  OLD_BINARY_SUBTYPE,
} from '../../wire/sizes';
import * as Type from '../../wire/type-codes';
import { documentLimit, skipName, stringLimit } from './elements';
import { byteAt, DECLINED } from './memory';
import { isText } from './utf8';
import { valueEnd } from './value-sizes';

/** The end of the document at `start`, when it is valid and lies before `outer`. */
export function validateDocument(start: usize, outer: usize, depth: i32): usize {
  const limit = documentLimit(start, outer, depth);
  let at = start + LENGTH_SIZE;

  while (at < limit) {
    const type = byteAt(at);
    const value = inline.always(skipName(at + 1));
    if (value === DECLINED) return DECLINED;
    if (type === Type.STRING) {
      at = stringLimit(value, limit);
      if (at === DECLINED) return DECLINED;
      if (!inline.always(isText(value + LENGTH_SIZE, at))) return DECLINED;
      at++;
    } else {
      at =
        type === Type.DOCUMENT || type === Type.ARRAY
          ? validateDocument(value, limit, depth + 1)
          : inline.always(scalarEnd(type, value, limit));
      if (at === DECLINED) return DECLINED;
    }
  }
  return at === limit ? limit + 1 : DECLINED;
}

/** The end of a valid value that is no string and no container. It may be past the limit. */
export function scalarEnd(type: i32, value: usize, limit: usize): usize {
  if (type === Type.INT32) return value + 4;
  if (type === Type.DOUBLE || type === Type.DATE || type === Type.INT64 || type === Type.TIMESTAMP)
    return value + 8;
  if (type === Type.OBJECT_ID) return value + OBJECT_ID_SIZE;
  if (type === Type.BOOLEAN) return byteAt(value) <= 1 ? value + 1 : DECLINED;
  if (type === Type.NULL) return value;
  if (type === Type.DECIMAL128) return value + DECIMAL128_SIZE;
  const size = load<i32>(value);
  const isBinary = type === Type.BINARY && byteAt(value + LENGTH_SIZE) !== OLD_BINARY_SUBTYPE;
  return isBinary && size >= 0 && size < i32(limit - value)
    ? value + BINARY_HEADER_SIZE + size
    : DECLINED;
}

/** The end of the elements from `start` that lie whole before `limit` and have a type that the kernel knows. */
export function elementsEnd(start: usize, limit: usize): usize {
  let at = start;
  while (at < limit) {
    const type = byteAt(at);
    const value = inline.always(skipName(at + 1));
    if (value === DECLINED) break;
    const end = inline.always(valueEnd(type, value));
    if (end > limit) break;
    at = end;
  }
  return at;
}
