import { fileURLToPath } from 'node:url';
import { type Moment, timestampOf } from '../../change/time.js';
import { Inputs } from '../../engine/input/inputs.js';
import { inTemporary, temporaryFolder } from '../../node/temporary.js';
import { BSONError, expected } from '../../wire/errors/bson-error.js';
import { type Replay, replayed } from './replay.js';

/** How to bring a dump forward in time. */
export interface ReplayOptions {
  /** Apply the dump's oplog to its collections, as `mongorestore --oplogReplay` does. Default: false. */
  oplogReplay?: boolean;
  /** Later oplogs, oldest first. Each has to overlap the one before it. */
  oplogFiles?: readonly (string | URL)[];
  /** Leave out the entries of this time and later. It may be a `Timestamp`, a `Date`, or a text of either. */
  oplogLimit?: Moment;
}

export const REPLAY_NAMES = { oplogReplay: 'oplogReplay', oplogFile: 'oplogFiles' };

export function replayOf({
  oplogReplay,
  oplogFiles = [],
  oplogLimit,
}: ReplayOptions): Replay | undefined {
  if (
    !Array.isArray(oplogFiles) ||
    oplogFiles.some((each) => typeof each !== 'string' && !(each instanceof URL))
  )
    throw expected('invalid-argument', 'an array of paths for oplogFiles', oplogFiles);
  const files = oplogFiles.map((each) => (each instanceof URL ? fileURLToPath(each) : each));
  const limit = oplogLimit === undefined ? undefined : timestampOf(oplogLimit);
  if (oplogReplay) return { files, limit };
  if (files.length === 0 && limit === undefined) return undefined;
  throw new BSONError('invalid-argument', 'oplogFiles and oplogLimit need oplogReplay');
}

/** The inputs after a replay, which has its collections in temporary files. Call `remove` however the work ends. */
export async function afterReplay(
  inputs: Inputs,
  replay: Replay | undefined,
): Promise<{ inputs: Inputs; remove(): Promise<void> }> {
  if (replay === undefined) return { inputs, remove: async () => {} };
  const { sources, options, reporter, account } = inputs;
  const { path, remove } = await temporaryFolder('replay');
  try {
    const { files, listed } = await inTemporary(path, () => replayed(inputs, replay, path), true);
    const source = { ...sources[0], files, listed };
    return { inputs: new Inputs([source], options, reporter, account), remove };
  } catch (error) {
    await remove();
    throw error;
  }
}
