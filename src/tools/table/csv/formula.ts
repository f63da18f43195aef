import { decodeUtf8 } from '../../../core/wire/runtime.js';
import * as Char from '../../../core/wire/text/chars.js';

/** What a spreadsheet may run as a formula; some trim a cell first, and some fold full-width signs. */
const FORMULA = /^(?:[\t\r]|\s*[=+\-@＝＋－＠])/;

const AT_SIGN = 0x40;
const FIRST_LEAD = 0xc2;
/** The first two bytes of the spaces and signs of `FORMULA` that are not ASCII. */
const WIDE_STARTS = [0xc2a0, 0xe19a, 0xe280, 0xe281, 0xe380, 0xefbb, 0xefbc];

/** Whether a spreadsheet may run text that is not empty. Its first bytes clear nearly all of it. */
export function isFormula(bytes: Uint8Array, start: number, end: number): boolean {
  const first = bytes[start];
  if (first < FIRST_LEAD && first > Char.SPACE) {
    return (
      first === Char.EQUALS || first === Char.PLUS || first === Char.MINUS || first === AT_SIGN
    );
  }
  const isDoubtful = first <= Char.SPACE || WIDE_STARTS.includes((first << 8) | bytes[start + 1]);
  return isDoubtful && FORMULA.test(decodeUtf8(bytes, start, end));
}

/** The cells that were kept from being formulas. */
export interface Guarded {
  cells: number;
  /** One is a UUID, whose base64 can start with `+`. */
  hasUuid: boolean;
}

export function bothGuarded(a: Guarded, b: Guarded | undefined): Guarded {
  return b ? { cells: a.cells + b.cells, hasUuid: a.hasUuid || b.hasUuid } : a;
}
