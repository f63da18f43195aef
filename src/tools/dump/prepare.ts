import { fileURLToPath } from 'node:url';
import { timestampOf } from '../../change/time.js';
import { BSONError, expected } from '../../core/wire/errors/bson-error.js';
import type { InputSource } from '../engine/input/input-file.js';
import type { Inputs } from '../engine/input/inputs.js';
import { inTemporary, temporaryFolder } from '../files/temporary.js';
import type { ReplayOptions } from './arguments.js';
import { measuredSource } from './measure.js';
import { type Replay, replayed } from './replay/replay.js';

/** What is done to a dump before it is read, in this order. */
export interface Preparation {
  readonly replay?: Replay;
  readonly measurements?: boolean;
}

/** The inputs after that, which may lie in temporary files. Call `remove` however the work ends. */
export async function prepared(
  inputs: Inputs,
  { replay, measurements }: Preparation,
): Promise<{ inputs: Inputs; remove(): Promise<void> }> {
  const removers: (() => Promise<void>)[] = [];
  const remove = async (): Promise<void> => {
    for (const each of removers) await each();
  };
  async function inScratch<T>(work: (folder: string) => Promise<T>): Promise<T> {
    const { path, remove } = await temporaryFolder('dump');
    removers.push(remove);
    return inTemporary(path, () => work(path), true);
  }
  async function prepare(source: InputSource): Promise<InputSource> {
    const after = replay && (await inScratch((folder) => replayed(inputs, replay, folder)));
    const whole = after ? { ...source, files: after.files, listed: after.listed } : source;
    return measurements ? measuredSource(whole, inputs, inScratch) : whole;
  }
  try {
    const sources: InputSource[] = [];
    for (const source of inputs.sources) sources.push(await prepare(source));
    return { inputs: { ...inputs, sources }, remove };
  } catch (error) {
    await remove();
    throw error;
  }
}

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
