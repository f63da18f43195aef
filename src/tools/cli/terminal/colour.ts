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
