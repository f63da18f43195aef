import * as Char from './chars.js';

/** Whether a byte is white space to JSON. */
export function isSpace(byte: number): boolean {
  return (
    byte === Char.SPACE ||
    byte === Char.LINE_FEED ||
    byte === Char.CARRIAGE_RETURN ||
    byte === Char.TAB
  );
}
