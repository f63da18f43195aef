// Hex digits by table, since a branch between digits and letters is guessed wrong half the time.

const DIGITS = /* @__PURE__ */ Uint8Array.from('0123456789abcdef', (digit) => digit.charCodeAt(0));
const VALUES = /* @__PURE__ */ Int8Array.from({ length: 128 }, (_, code) =>
  DIGITS.indexOf(code >= 0x41 ? code | 0x20 : code),
);

/** The character code of a value from 0 to 15, in lower case. */
export function hexDigit(value: number): number {
  return DIGITS[value];
}

/** The value of a character code, or -1 when it is no hex digit. */
export function hexValue(code: number): number {
  return code >= 0 && code < VALUES.length ? VALUES[code] : -1;
}

/** Fills `length` bytes from hex digits. False unless the text is exactly as many of those as that takes. */
export function readHex(text: string, bytes: Uint8Array, start: number, length: number): boolean {
  if (text.length !== 2 * length) return false;
  // A byte is negative when either of its digits is no hex digit.
  let all = 0;
  for (let i = 0; i < length; i++) {
    const byte = (hexValue(text.charCodeAt(2 * i)) << 4) | hexValue(text.charCodeAt(2 * i + 1));
    bytes[start + i] = byte;
    all |= byte;
  }
  return all >= 0;
}
