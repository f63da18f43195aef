import type { Replay } from '../dump/replay/replay.js';
import type { Inputs } from '../engine/input/inputs.js';
import type { Query } from '../engine/selection/selection.js';
import type { Arguments, Flags } from './arguments.js';
import type { Exclusions } from './exclusions.js';
import type { Manner } from './inputs.js';
import type { Terminal } from './terminal/terminal.js';

/** What a command is given. */
export interface Call {
  readonly args: Arguments;
  readonly query: Query;
  readonly inputs: Inputs;
  /** The metadata files and backups that were named among the inputs. */
  readonly others: string[];
  readonly replay: Replay | undefined;
  readonly exclusions: Exclusions;
  readonly terminal: Terminal;
}

export interface Command extends Manner {
  readonly flags: Flags;
  /** Returns the status to exit with. */
  run(call: Call): Promise<number>;
}
