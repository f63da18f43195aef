/** Controls, and the marks that reorder or break a line. JSON escapes only the first 32 itself. */
const STEERING = /[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu;

function escaped(char: string): string {
  return `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** Names come from the data, and must not be able to steer the terminal. */
export function printable(text: string): string {
  return text.replace(STEERING, (char) => escaped(char).replace('u00', 'x'));
}

/** Lines of JSON that mean the same, or of a table, and cannot steer the terminal. */
export function printableJSON(text: string): string {
  return text.replace(STEERING, (char) => (char === '\n' || char === '\t' ? char : escaped(char)));
}
