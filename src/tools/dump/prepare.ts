import type { InputSource } from '../engine/input/input-file.js';
import type { Inputs } from '../engine/input/inputs.js';
import { inTemporary, temporaryFolder } from '../files/temporary.js';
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
