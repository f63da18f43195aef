import { timestampOf } from '../../change/time.js';
import { afterReplay } from '../dump/replay/options.js';
import type { Replay } from '../dump/replay/replay.js';
import { filesOf } from '../engine/input/inputs.js';
import type { Arguments } from './arguments.js';
import type { Call } from './command.js';
import { UsageError } from './failure.js';
import { checkApart } from './output.js';

export const REPLAY_FLAGS = ['oplog-replay', 'oplog-file FILE...', 'oplog-limit TIME'];

export function replayOf(args: Arguments): Replay | undefined {
  const given = args.firstOf(REPLAY_FLAGS);
  if (given === undefined) return undefined;
  if (given !== 'oplog-replay') throw new UsageError(`--${given} needs --oplog-replay`);
  if (args.files.length > 1)
    throw new UsageError('--oplog-replay takes one dump folder or archive');
  const limit = args.parsed('oplog-limit', timestampOf);
  return { files: args.texts('oplog-file'), limit, memory: args.mebibytes('memory') };
}

/** Runs a command on its dump as that is after the replay, if one is asked for. */
export async function replaying<T>(call: Call, run: (call: Call) => Promise<T>): Promise<T> {
  const { replay } = call;
  if (replay)
    checkApart(call, [...filesOf(call.inputs).flatMap(({ path }) => path ?? []), ...replay.files]);
  const { inputs, remove } = await afterReplay(call.inputs, replay);
  try {
    return await run({ ...call, inputs });
  } finally {
    await remove();
  }
}
