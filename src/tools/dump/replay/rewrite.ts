import { join } from 'node:path';
import type { Document } from '../../../core/document/document.js';
import { BSONError } from '../../../core/wire/errors/bson-error.js';
import { FORMAT_MAX_SIZE } from '../../../core/wire/limits.js';
import { Writer } from '../../../core/wire/writer.js';
import { readDocuments } from '../../../stream/read-documents.js';
import { startOf } from '../../engine/input/input-file.js';
import { again, type Inputs } from '../../engine/input/inputs.js';
import { COPY } from '../../engine/jobs/job.js';
import { Pipeline } from '../../engine/jobs/pipeline.js';
import { inFile } from '../../files/file-errors.js';
import { writeNewFile } from '../../files/new-file.js';
import { readFile } from '../../files/read-file.js';
import type { CollectionFile } from '../contents.js';
import { type Living, storedNameOf } from './collections.js';
import type { Cap } from './definition.js';
import type { Journal, Outcome } from './journal.js';

const CHUNK_SIZE = 0x10_0000;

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
  const rewriter = new Rewriter(outcomes);
  const paths = new Map<string, string>();
  try {
    for (const life of lives) {
      const path = join(scratch, `replayed-${life.id}`);
      const dumped = readAgain(life.file, sizes.get(life) ?? 0, inputs);
      await writeNewFile(path, rewriter.chunksOf(life.id, dumped), false);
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

/** Before MongoDB 5.0, the oplog lacks the deletes that keep a capped collection within its cap. The oldest go first. */
async function withinCap(path: string, cap: Cap): Promise<string> {
  const batches = (): AsyncIterable<Document[]> =>
    readDocuments(readFile(path), {
      format: 'bson',
      maxSize: FORMAT_MAX_SIZE,
      validate: false,
    }).batches();
  let [count, size] = [0, 0];
  for await (const batch of batches()) {
    count += batch.length;
    for (const doc of batch) size += doc.objsize();
  }
  async function* kept(): AsyncIterableIterator<Uint8Array> {
    for await (const batch of batches()) {
      let gone = 0;
      for (; gone < batch.length && count > 1 && (count > cap.max || size > cap.size); count--)
        size -= batch[gone++].objsize();
      yield Buffer.concat(batch.slice(gone).map((doc) => doc.objdata()));
    }
  }
  if (count <= cap.max && size <= cap.size) return path;
  await writeNewFile(`${path}-capped`, kept(), false);
  return `${path}-capped`;
}

/** Splices the outcomes of a journal into one collection after another, in the order of their numbers. */
class Rewriter {
  private readonly source: AsyncIterator<Outcome[], undefined>;
  private readonly out = new Writer(FORMAT_MAX_SIZE);
  private outcomes: Outcome[] = [];
  private index = 0;
  /** The next outcome to place; none after the last. */
  private next: Outcome | undefined = { life: -1, place: 0, size: 0, doc: undefined };

  constructor(source: AsyncIterator<Outcome[], undefined>) {
    this.source = source;
  }

  /** The bytes of a collection after its changes. Each chunk is good until the next. */
  async *chunksOf(
    life: number,
    dumped: AsyncIterable<Uint8Array>,
  ): AsyncIterableIterator<Uint8Array> {
    const { out } = this;
    while (this.next && this.next.life < life) if (!this.put(false)) await this.load();
    // Where the chunk starts in the collection, and where the bytes that are still wanted start.
    let [start, kept] = [0, 0];
    for await (const chunk of dumped) {
      const end = start + chunk.length;
      while (this.next?.life === life && this.next.place < end) {
        out.copy(chunk, kept - start, this.next.place - start);
        kept = this.next.place + this.next.size;
        if (!this.put()) await this.load();
        if (out.position >= CHUNK_SIZE) yield this.take();
      }
      if (kept < end) out.copy(chunk, kept - start, chunk.length);
      [start, kept] = [end, Math.max(kept, end)];
      if (out.position >= CHUNK_SIZE) yield this.take();
    }
    while (this.next?.life === life) {
      if (!this.put()) await this.load();
      if (out.position >= CHUNK_SIZE) yield this.take();
    }
    yield this.take();
  }

  /** Writes the next outcome, and moves on. False when the one after it has to be loaded. */
  private put(isWanted = true): boolean {
    const doc = isWanted && this.next?.doc;
    if (doc) this.out.copy(doc, 0, doc.length);
    this.next = this.outcomes[this.index++];
    return this.next !== undefined;
  }

  private async load(): Promise<void> {
    do {
      const { value } = await this.source.next();
      if (value === undefined) return;
      [this.outcomes, this.index] = [value, 0];
    } while (!this.put());
  }

  private take(): Uint8Array {
    const chunk = this.out.written();
    this.out.position = 0;
    return chunk;
  }
}
