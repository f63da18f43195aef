import { type BSONError, expected } from '../../core/wire/errors/bson-error.js';
import { Account } from './account.js';
import type { Missing } from './selection/path-watch.js';

/** The options that a notice or an error may speak of. */
export type Option =
  | QueryOption
  | InputOption
  | 'oplogReplay'
  | 'oplogFile'
  | 'measurements'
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

/** Who hears what a run has to say: a terminal, or a program. */
export interface Listener {
  notice(message: string): void;
  /** Damage, after which the run goes on. */
  fault(error: BSONError): void;
  /** What the user calls an option; none when they do not have it. */
  nameOf(option: Option): string | undefined;
  /** Words the paths that no document had. Only the command has queries. */
  missing?(paths: Missing[], isEmpty: boolean, isInPlace: boolean): void;
  readonly progress?: Progress;
  /** How many notices of one kind it wants, where there may be thousands. Default: all. */
  readonly maxNotices?: number;
}

/** All that a run has to tell goes through here: into its account, and to its listener. */
export class Reporter {
  readonly listener: Listener;
  readonly account: Account;

  constructor(listener: Listener, account = new Account()) {
    this.listener = listener;
    this.account = account;
  }

  notice(message: string): void {
    this.listener.notice(message);
  }

  /** Damage, after which the run goes on, but may not claim to be whole. */
  fault(error: BSONError): void {
    this.listener.fault(error);
    this.account.noteFault(error);
  }

  /** Something sound that the run could not use. The caller decides what that does to its outcome. */
  leftOut(error: BSONError): void {
    this.listener.fault(error);
  }

  /** The last lines of a run that lost or changed anything. */
  summarize(): void {
    for (const line of this.account.summary()) this.notice(line);
  }

  nameOf(option: Option): string | undefined {
    return this.listener.nameOf(option);
  }

  /** The end of a message that says what an option would do; empty for a user who does not have it. */
  advice(option: Option, effect: string): string {
    const name = this.nameOf(option);
    return name === undefined ? '' : `; ${name} ${effect}`;
  }

  /** The same run, heard in another way. */
  with(changes: Partial<Listener>, account = this.account): Reporter {
    return new Reporter({ ...this.listener, ...changes }, account);
  }
}

/** What a program gives to hear of a run. */
interface Callbacks {
  readonly onNotice?: (message: string) => void;
  readonly onError?: (error: BSONError) => void;
}

/** The reporter of a program, which has the options in `names`. With no `onError`, a fault is thrown. */
export function reporterOf(
  { onNotice, onError }: Callbacks,
  names: Partial<Record<Option, string>> = {},
): Reporter {
  checkFunctions({ onNotice, onError });
  return new Reporter({
    notice: (message) => onNotice?.(message),
    fault(error): void {
      if (onError === undefined) throw error;
      onError(error);
    },
    nameOf: (option) => names[option],
  });
}

/** Each of these options is a function, if it is given. */
export function checkFunctions(options: Record<string, unknown>): void {
  for (const [name, value] of Object.entries(options)) {
    if (value !== undefined && typeof value !== 'function')
      throw expected('invalid-argument', `a function for ${name}`, value);
  }
}
