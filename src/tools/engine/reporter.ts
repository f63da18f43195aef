import { type BSONError, expected } from '../../core/wire/errors/bson-error.js';

/** The options that a notice or an error may speak of. */
export type Option =
  | QueryOption
  | InputOption
  | 'oplogReplay'
  | 'oplogFile'
  | 'exclude'
  | 'folder'
  | 'gzip'
  | 'rawCells'
  | 'uuid'
  | 'schema'
  | 'table'
  | 'threads';
type QueryOption = 'where' | 'sort' | 'update' | 'updateWhere' | 'fields' | 'by' | 'collation';
type InputOption = 'collection' | 'encoding' | 'inputFormat' | 'replaceInvalidUtf8' | 'skipBad';

export interface Progress {
  /** Starts a stage of `total` bytes, or of an unknown number. */
  begin(label: string, total: number | undefined): void;
  advance(bytes: number): void;
}

/** All that a run says goes through here, to a terminal or to a program. */
export interface Reporter {
  notice(message: string): void;
  /** Damage, after which the run goes on. */
  fault(error: BSONError): void;
  /** What the user calls an option; none when they do not have it. */
  nameOf(option: Option): string | undefined;
  readonly progress?: Progress;
  /** How many notices of one kind it wants, where there may be thousands. Default: all. */
  readonly maxNotices?: number;
}

/** The end of a message that says what an option would do; empty for a user who does not have it. */
export function advice(reporter: Reporter, option: Option, effect: string): string {
  const name = reporter.nameOf(option);
  return name === undefined ? '' : `; ${name} ${effect}`;
}

/** What a program gives to hear of a run. */
export interface Listeners {
  readonly onNotice?: (message: string) => void;
  readonly onError?: (error: BSONError) => void;
}

/** The reporter of a program, which has the options in `names`. With no `onError`, a fault is thrown. */
export function reporterOf(
  { onNotice, onError }: Listeners,
  names: Partial<Record<Option, string>> = {},
): Reporter {
  checkFunctions({ onNotice, onError });
  return {
    notice: (message) => onNotice?.(message),
    fault(error): void {
      if (onError === undefined) throw error;
      onError(error);
    },
    nameOf: (option) => names[option],
  };
}

/** Each of these options is a function, if it is given. */
export function checkFunctions(options: Record<string, unknown>): void {
  for (const [name, value] of Object.entries(options)) {
    if (value !== undefined && typeof value !== 'function')
      throw expected('invalid-argument', `a function for ${name}`, value);
  }
}
