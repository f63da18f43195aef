// The escapes that a terminal is meant to get, which are colours, and those that data must not send it.

const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, blue: 34, cyan: 36 };

type Colour = keyof typeof CODES;
export type Paint = (colour: Colour, text: string) => string;

export function paintFor(
  stream: { isTTY?: boolean },
  env: Readonly<Record<string, string | undefined>>,
): Paint {
  const hasColour = stream.isTTY && !env.NO_COLOR && env.TERM !== 'dumb';
  return hasColour ? (colour, text) => `\x1b[${CODES[colour]}m${text}\x1b[0m` : (_, text) => text;
}

const TOKEN = /("[^"\\]*(?:\\.[^"\\]*)*")(:)?|-?\b\d[\d.eE+-]*|\b(?:true|false|null)\b/g;
/** No one reads more, and a regex has only so much stack. */
const MAX_PAINTED = 0x40_0000;

export function paintJSON(text: string, paint: Paint): string {
  if (text.length > MAX_PAINTED) return text;
  return text.replace(TOKEN, (token, string, colon) =>
    colon ? paint('cyan', string) + colon : paint(string ? 'green' : 'yellow', token),
  );
}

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
