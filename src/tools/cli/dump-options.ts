import { timestampOf } from '../../change/time.js';
import { prepared } from '../dump/prepare.js';
import type { Replay } from '../dump/replay/replay.js';
import { filesOf } from '../engine/input/inputs.js';
import { Scratch } from '../files/temporary.js';
import type { Arguments } from './arguments.js';
import type { Call } from './command.js';
import { UsageError } from './failure.js';
import { checkApart } from './output.js';

const REPLAY_FLAGS = ['oplog-replay', 'oplog-file FILE...', 'oplog-limit TIME'];
export const DUMP_FLAGS = [...REPLAY_FLAGS, 'measurements'];

export function replayIn(args: Arguments): Replay | undefined {
  const given = args.firstOf(REPLAY_FLAGS);
  if (given === undefined) return undefined;
  if (given !== 'oplog-replay') throw new UsageError(`--${given} needs --oplog-replay`);
  if (args.files.length > 1)
    throw new UsageError('--oplog-replay takes one dump folder or archive');
  const limit = args.parsed('oplog-limit', timestampOf);
  return { files: args.texts('oplog-file'), limit, memory: args.mebibytes('memory') };
}

/** Runs a command on its dumps as they are after a replay, and with their measurements, if those are asked for. */
export async function preparing<T>(call: Call, run: (call: Call) => Promise<T>): Promise<T> {
  const { replay, args } = call;
  const measurements = args.has('measurements');
  const paths = filesOf(call.inputs).flatMap(({ path }) => path ?? []);
  if (replay || measurements) checkApart(call, [...paths, ...(replay?.files ?? [])]);
  const scratch = new Scratch('dump');
  try {
    return await run({
      ...call,
      inputs: await prepared(call.inputs, { replay, measurements }, scratch),
    });
  } finally {
    await scratch.remove();
  }
}
