import type { Bytes } from '../../wire/bytes.js';
import { BSONError, quote } from '../../wire/errors/bson-error.js';
import * as Char from '../../wire/text/chars.js';
import { readText } from '../../wire/text/read-text.js';
import { withWriter } from '../../wire/writer-pool.js';
import { isNumberStart, NumberScanner } from '../parse/scan-number.js';
import { scanString } from '../parse/scan-string.js';
import { isQuote, type LenientOption, Scanner } from '../parse/scanner.js';
import { sourceBytes, TextPlace, textStart } from '../parse/source.js';
import { JSONToken, type JSONTokenKind } from './token.js';

const PUNCTUATION: Readonly<Record<number, JSONTokenKind | undefined>> = {
  [Char.OPEN_BRACE]: 'objectStart',
  [Char.CLOSE_BRACE]: 'objectEnd',
  [Char.OPEN_BRACKET]: 'arrayStart',
  [Char.CLOSE_BRACKET]: 'arrayEnd',
  [Char.COLON]: 'colon',
  [Char.COMMA]: 'comma',
  [Char.OPEN_PAREN]: 'parenStart',
  [Char.CLOSE_PAREN]: 'parenEnd',
};

/** How much of the bad text an error token shows. */
const ERROR_CONTEXT = 16;

/**
 * The tokens of a text, one at a time. It checks each token, but not their order. Bad text gives a
 * last token of the kind `'error'`, never an exception.
 *
 * @example
 * [...lexJSON('{"n": 1}')].map((token) => token.kind);
 * // ['objectStart', 'string', 'colon', 'number', 'objectEnd']
 */
export function lexJSON(
  text: string | Bytes,
  options?: LenientOption,
): IterableIterator<JSONToken> {
  const { scanner, place } = openText(text, options);
  return tokensOf(scanner, place);
}

/** A scanner at the start of a text, and the place that will follow it. */
export function openText(
  text: string | Bytes,
  options: LenientOption | undefined,
): { scanner: Scanner; place: TextPlace } {
  const bytes = sourceBytes(text);
  const start = textStart(bytes, bytes.length);
  return {
    scanner: new Scanner(bytes, start, bytes.length, options?.lenient === true),
    place: new TextPlace(typeof text === 'string', start),
  };
}

export function* tokensOf(scanner: Scanner, place: TextPlace): IterableIterator<JSONToken> {
  try {
    while (scanner.peek() !== Char.END) yield takeToken(scanner, place);
  } catch (thrown) {
    const error = place.locate(thrown, scanner.bytes, scanner.start);
    if (!(error instanceof BSONError)) throw error;
    const shown = readText(
      scanner.bytes,
      place.at,
      Math.min(place.at + ERROR_CONTEXT, scanner.end),
      true,
    );
    yield new JSONToken('error', shown, place, error);
  }
}

export function takeToken(scanner: Scanner, place: TextPlace): JSONToken {
  const kind = skipToken(scanner);
  return new JSONToken(kind, scanner.raw(), place.moveTo(scanner.bytes, scanner.start));
}

/** Checks the next token and skips it. */
export function skipToken(scanner: Scanner): JSONTokenKind {
  const byte = scanner.peek();
  const punctuation = PUNCTUATION[byte];
  if (punctuation !== undefined) {
    if (punctuation.startsWith('paren')) scanner.needLenient('A parenthesis');
    scanner.start = scanner.position++;
    return punctuation;
  }
  if (isQuote(byte)) {
    withWriter((scratch) => scanString(scanner, scratch, true));
    return 'string';
  }
  if (isNumberStart(byte)) {
    new NumberScanner().scan(scanner);
    return 'number';
  }
  if (byte === Char.SLASH) {
    scanner.regex();
    return 'regex';
  }
  if (!scanner.isAtWord()) throw scanner.unexpected('a token');
  const word = scanner.word();
  if (word === 'true' || word === 'false') return 'boolean';
  if (word === 'null') return 'null';
  scanner.needLenient(`The word ${quote(word)}`, scanner.start);
  return word === 'NaN' || word === 'Infinity' ? 'number' : 'word';
}
