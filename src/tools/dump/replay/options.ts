import { fileURLToPath } from 'node:url';
import { timestampOf } from '../../../change/time.js';
import { BSONError, expected } from '../../../core/wire/errors/bson-error.js';
import type { Inputs } from '../../engine/input/inputs.js';
import { inTemporary, temporaryFolder } from '../../files/temporary.js';
import type { ReplayOptions } from '../arguments.js';
import { type Replay, replayed } from './replay.js';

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
  const { path, remove } = await temporaryFolder('replay');
  try {
    const { files, listed } = await inTemporary(path, () => replayed(inputs, replay, path), true);
    const source = { ...inputs.sources[0], files, listed };
    return { inputs: { ...inputs, sources: [source] }, remove };
  } catch (error) {
    await remove();
    throw error;
  }
}
