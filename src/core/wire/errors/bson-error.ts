/** What went wrong, as a string that stays the same between releases. */
export type BSONErrorCode =
  | 'invalid-bson'
  | 'invalid-json'
  | 'invalid-utf8'
  | 'invalid-name'
  | 'invalid-value'
  | 'invalid-path'
  | 'invalid-query'
  | 'invalid-argument'
  | 'missing-field'
  | 'unknown-field'
  | 'type-mismatch'
  | 'out-of-range'
  | 'cycle'
  | 'too-deep'
  | 'too-large'
  | 'truncated';

/** Where an error is. Each part is there only when it applies. */
export interface ErrorPlace {
  /** The dotted path of the field; `''` is the document itself. */
  path?: string;
  /** The offset from the start of the document, text or stream that was being read. */
  offset?: number;
  /** The line in a text, from 1. */
  line?: number;
  /** The column in a text, from 1, in UTF-16 units. */
  column?: number;
  /** Which document of a dump or stream, from 1. */
  documentNumber?: number;
  /** In `onError`: how many bytes were skipped to reach the next document. Text counts as UTF-8. */
  skipped?: number;
  /** @internal */
  skippedLines?: number;
  /** @internal The kind of `invalid-utf8`, where it has a remedy of its own. */
  flaw?: 'bad bytes' | 'UTF-32';
  /** @internal The file whose name the reason starts with. */
  file?: string;
  /** @internal Each option that the reason names, by some `words` of a `sentence`. The command puts a flag there. */
  mentions?: readonly { option: string; words: string; sentence: string }[];
  /** @internal What a program's function threw. */
  cause?: unknown;
}

const PLACE_PARTS = [
  'path',
  'offset',
  'line',
  'column',
  'documentNumber',
  'skipped',
  'skippedLines',
] as const;

/** The class of every error that the library throws about data. */
export class BSONError extends Error implements ErrorPlace {
  override readonly name = 'BSONError';
  readonly code: BSONErrorCode;
  /** The message without its place. */
  declare readonly reason: string;
  declare readonly path?: string;
  declare readonly offset?: number;
  declare readonly line?: number;
  declare readonly column?: number;
  declare readonly documentNumber?: number;
  declare readonly skipped?: number;
  /** @internal */
  declare readonly skippedLines?: number;
  /** @internal */
  declare readonly flaw?: ErrorPlace['flaw'];
  /** @internal */
  declare readonly file?: string;
  /** @internal */
  declare readonly mentions?: ErrorPlace['mentions'];

  constructor(code: BSONErrorCode, reason: string, place: ErrorPlace = {}) {
    super(reason + placeText(place));
    this.code = code;
    const { flaw, file, mentions } = place;
    // Not enumerable, so that they are no part of what a program sees or compares.
    for (const [name, value] of Object.entries({ reason, flaw, file, mentions }))
      Object.defineProperty(this, name, { value });
    if (place.cause !== undefined) this.cause = place.cause;
    for (const part of PLACE_PARTS) {
      if (place[part] !== undefined) Object.assign(this, { [part]: place[part] });
    }
  }
}

function placeText({ path, offset, line, column, documentNumber }: ErrorPlace): string {
  const parts: string[] = [];
  if (documentNumber !== undefined) parts.push(`document ${documentNumber}`);
  if (path) parts.push(`path ${quote(path)}`);
  if (line !== undefined) parts.push(`line ${line}, column ${column}`);
  else if (offset !== undefined) parts.push(`byte ${offset}`);
  return parts.length === 0 ? '' : ` (${parts.join(', ')})`;
}

/** The same error with more of its place known, and perhaps in other words. */
export function movedTo(error: BSONError, place: ErrorPlace, reason = error.reason): BSONError {
  const { code, flaw, file, mentions } = error;
  return new BSONError(code, reason, { ...error, flaw, file, mentions, ...place });
}

const QUOTED_LENGTH = 120;

/** Users' text, made safe and short enough for a one-line message. */
export function quote(text: string): string {
  if (text.length <= QUOTED_LENGTH) return JSON.stringify(text);
  return JSON.stringify(`${text.slice(0, QUOTED_LENGTH / 2)}…${text.slice(-QUOTED_LENGTH / 2)}`);
}

/** Any JavaScript value, in a few words for a message. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value).slice(0, QUOTED_LENGTH);
  if (Array.isArray(value)) return 'an array';
  const name: unknown = Object.getPrototypeOf(value)?.constructor?.name;
  return typeof name === 'string' && name !== 'Object' ? `an instance of ${name}` : 'an object';
}

/** The error for a value that is not what a function takes. */
export function expected(code: BSONErrorCode, what: string, found: unknown): BSONError {
  return new BSONError(code, `Expected ${what}, found ${describe(found)}`);
}
