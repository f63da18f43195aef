import { LENGTH_SIZE } from '../../wire/sizes';
import * as Char from '../../wire/text/chars';
import * as Type from '../../wire/type-codes';
import { printUnsigned } from './digits';
import { byteAt, DECLINED, MAX_DEPTH, OUTPUT_LIMIT, put } from './memory';
import { noteRounding, scanNumber, scannedType, writeScanned } from './parse-numbers';
import { copyPlain, parseEscaped, unescapedEnd } from './strings';
import { expect, skipSpace } from './tokens';
import { take } from './vector';
import { isReserved, parseWrapper, wrappedEnd, wrappedType } from './wrappers';

/** Takes an object or an array from after its opening bracket. Its length tells how much was written. */
export function parseContainer(start: usize, to: usize, isArray: bool, depth: i32): usize {
  const close = isArray ? Char.CLOSE_BRACKET : Char.CLOSE_BRACE;
  let at = skipSpace(start);
  let out = to + LENGTH_SIZE;
  if (depth > MAX_DEPTH) return DECLINED;

  for (let index = 0, hasMore = byteAt(at) !== close; hasMore; index++) {
    const element = out++;
    if (isArray) {
      out = index < 10 ? put(out, Char.ZERO + index) : printUnsigned(out, index);
    } else {
      at = expect(at, Char.QUOTE);
      const count = inline.always(copyPlain(at, out));
      at += count + 1;
      out += count;
      if (byteAt(at - 1) !== Char.QUOTE) {
        at = parseEscaped(at - 1, out, 1);
        if (at === DECLINED) return DECLINED;
        out = unescapedEnd;
      }
      at = expect(at, Char.COLON);
    }
    out = put(out, 0);
    if (byteAt(element + 1) === Char.DOLLAR && isReserved(element + 1)) return DECLINED;

    at = skipSpace(at);
    const first = byteAt(at);
    let type = Type.STRING;
    if (first === Char.QUOTE) {
      const value = out;
      const count = inline.always(copyPlain(at + 1, value + LENGTH_SIZE));
      at += count + 2;
      out += LENGTH_SIZE + count;
      if (byteAt(at - 1) !== Char.QUOTE) {
        at = parseEscaped(at - 1, out, 0);
        if (at === DECLINED) return DECLINED;
        out = unescapedEnd;
      }
      out = put(out, 0);
      store<u32>(value, out - value - LENGTH_SIZE);
    } else if (first === Char.OPEN_BRACE || first === Char.OPEN_BRACKET) {
      const inside = skipSpace(at + 1);
      const mayWrap =
        first === Char.OPEN_BRACE &&
        byteAt(inside + 1) === Char.DOLLAR &&
        byteAt(inside) === Char.QUOTE;
      at = mayWrap ? parseWrapper(inside + 2, out) : DECLINED;
      if (at !== DECLINED) {
        type = wrappedType;
        out = wrappedEnd;
      } else {
        type = first === Char.OPEN_BRACE ? Type.DOCUMENT : Type.ARRAY;
        at = parseContainer(inside, out, type === Type.ARRAY, depth + 1);
        out += load<u32>(out);
      }
    } else if (first <= Char.NINE) {
      at = scanNumber(at);
      type = scannedType();
      out = writeScanned(out, type);
      if (type === Type.DOUBLE && out !== DECLINED && !noteRounding(out - 8)) return DECLINED;
    } else {
      const isTrue = take(at, 'true') !== DECLINED;
      type = first === Char.LOWER_N ? Type.NULL : Type.BOOLEAN;
      at = take(at, type === Type.NULL ? 'null' : isTrue ? 'true' : 'false');
      if (type === Type.BOOLEAN) out = put(out, i32(isTrue));
    }
    put(element, type);

    at = skipSpace(at);
    hasMore = byteAt(at) === Char.COMMA;
    if (at === DECLINED || out === DECLINED || out > OUTPUT_LIMIT) return DECLINED;
    at += usize(hasMore);
  }
  store<u32>(to, put(out, 0) - to);
  return byteAt(at) === close ? at + 1 : DECLINED;
}
