import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import type { InputSource } from '../engine/input/input-file.js';
import type { Inputs } from '../engine/input/inputs.js';
import type { Scratch } from '../files/temporary.js';
import { measuredSource } from './measure.js';
import { type Replay, replayed } from './replay/replay.js';

/** What is done to a dump before it is read, in this order. */
export interface Preparation {
  readonly replay?: Replay;
  readonly measurements?: boolean;
}

/** The inputs after that, which may lie in `scratch`. */
export async function prepared(
  inputs: Inputs,
  { replay, measurements }: Preparation,
  scratch: Scratch,
): Promise<Inputs> {
  const inScratch = <T>(work: (folder: string) => Promise<T>): Promise<T> =>
    scratch.use((folder) => work(mkdtempSync(join(folder, 'part-'))), true);
  const sources: InputSource[] = [];
  for (const source of inputs.sources) {
    const after = replay && (await inScratch((folder) => replayed(inputs, replay, folder)));
    const whole = after ? { ...source, files: after.files, listed: after.listed } : source;
    sources.push(measurements ? await measuredSource(whole, inputs, inScratch) : whole);
  }
  return { ...inputs, sources };
}
