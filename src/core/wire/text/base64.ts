// Base64 without a `Buffer`, so that `ObjectId` does not need one.

const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
const VALUES = /* @__PURE__ */ Int8Array.from({ length: 128 }, (_, code) =>
  DIGITS.indexOf(String.fromCharCode(code)),
);

/** Fills `bytes` from the first `count` characters. False when one of them is no base64 digit. */
export function readBase64(text: string, count: number, bytes: Uint8Array): boolean {
  for (let i = 0, at = 0, bits = 0; i < count; i++) {
    const value = VALUES[text.charCodeAt(i)] ?? -1;
    if (value < 0) return false;
    bits = (bits << 6) | value;
    // Each digit but the first of a group of four completes a byte.
    if (i & 3) bytes[at++] = bits >> (6 - 2 * (i & 3));
  }
  return true;
}

/** The text of a few bytes, whose count is a multiple of three and so needs no padding. */
export function shortBase64(bytes: Uint8Array): string {
  let text = '';
  for (let at = 0; at < bytes.length; at += 3) {
    const bits = (bytes[at] << 16) | (bytes[at + 1] << 8) | bytes[at + 2];
    for (let shift = 18; shift >= 0; shift -= 6) text += DIGITS[(bits >> shift) & 63];
  }
  return text;
}
