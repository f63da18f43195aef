import { join } from 'node:path';
import { BSONError } from '../../../core/wire/errors/bson-error.js';
import { startOf } from '../../engine/input/input-file.js';
import { again, type Inputs } from '../../engine/input/inputs.js';
import { COPY } from '../../engine/jobs/job.js';
import { Pipeline } from '../../engine/jobs/pipeline.js';
import { inFile } from '../../files/file-errors.js';
import { writeNewFile } from '../../files/new-file.js';
import { readFile } from '../../files/read-file.js';
import type { CollectionFile } from '../contents.js';
import { withinCap } from './capped.js';
import { type Living, storedNameOf } from './collections.js';
import type { Journal } from './journal.js';
import { Splicer } from './splicer.js';

/** Writes each collection anew, and gives the paths by the names that they are stored under. */
export async function rewrite(
  lives: Living[],
  journal: Journal,
  scratch: string,
  inputs: Inputs,
): Promise<Map<string, string>> {
  lives.sort((a, b) => a.id - b.id);
  const sizes = new Map<Living, number>();
  for (const life of lives) {
    let place = 0;
    for await (const block of blocksOf(life.file, inputs)) {
      journal.addDumped(life.id, place, block);
      place += block.length;
      await journal.flush();
    }
    sizes.set(life, place);
  }
  const outcomes = journal.outcomes();
  const splicer = new Splicer(outcomes);
  const paths = new Map<string, string>();
  try {
    for (const life of lives) {
      const path = join(scratch, `replayed-${life.id}`);
      const dumped = readAgain(life.file, sizes.get(life) ?? 0, inputs);
      await writeNewFile(path, splicer.chunksOf(life.id, dumped), false);
      const cap = life.hasUnloggedDeletes ? life.definition.cap() : undefined;
      paths.set(storedNameOf(life), cap ? await withinCap(path, cap) : path);
    }
  } finally {
    await outcomes.return?.();
  }
  return paths;
}

async function* blocksOf(
  file: CollectionFile | undefined,
  inputs: Inputs,
): AsyncIterableIterator<Uint8Array> {
  if (file)
    for await (const { bytes } of new Pipeline(inputs).run(COPY, [file], { format: 'bson' }))
      yield bytes;
}

/** The same `size` bytes of documents once more. A file that held nothing else needs no second check. */
async function* readAgain(
  file: CollectionFile | undefined,
  size: number,
  inputs: Inputs,
): AsyncIterableIterator<Uint8Array> {
  if (file?.path === undefined) return;
  const start = await startOf(file.path);
  const isPlain = start?.size === size && !start.isGzipped && !inputs.options.replaces;
  let rest = size;
  for await (const chunk of isPlain ? readFile(file.path) : blocksOf(file, again(inputs))) {
    rest -= chunk.length;
    yield chunk;
  }
  if (rest !== 0)
    throw inFile(file.name, new BSONError('truncated', 'It changed while it was being read'));
}
