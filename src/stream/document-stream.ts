import { Document } from '../core/document/document.js';
import { INSPECT } from '../core/values/value.js';
import { isAnyIterable } from '../core/wire/built-ins.js';
import { pooledCopyOf } from '../core/wire/bytes.js';
import { expected } from '../core/wire/errors/bson-error.js';
import { readInt32 } from '../core/wire/numbers.js';
import { runAmong, runEnd } from '../core/wire/run.js';
import { DocumentIterator } from './document-iterator.js';

/** The bytes of documents after which a batch is given out. */
export const BATCH_SIZE = 0x4_0000;

/** Documents as they arrive. Leaving a loop over it early closes the source. */
export class DocumentStream<T = unknown> implements AsyncIterable<Document<T>> {
  private readonly open: () => AsyncIterableIterator<Document<T>[]>;
  private readonly isStopped: (() => boolean) | undefined;

  /** @internal */
  constructor(open: () => AsyncIterableIterator<Document<T>[]>, isStopped?: () => boolean) {
    this.open = open;
    this.isStopped = isStopped;
  }

  /** The documents in arrays, none empty. One `await` for each array is much faster. */
  batches(): AsyncIterableIterator<Document<T>[]> {
    return this.open();
  }

  /** All the documents. Each is owned, and keeps at most 64 KiB of other documents alive. */
  async toArray(): Promise<Document<T>[]> {
    const docs: Document<T>[] = [];
    for await (const batch of this.open()) addOwnedCopies(batch, docs);
    return docs;
  }

  /** The documents one by one. */
  [Symbol.asyncIterator](): AsyncIterableIterator<Document<T>> {
    return new DocumentIterator(this.open(), this.isStopped);
  }

  /** @internal */
  [INSPECT](): string {
    return 'DocumentStream()';
  }
}

/** Documents from a stream, an array, or any other iterable. */
export type Documents<T = unknown> = Iterable<Document<T>> | AsyncIterable<Document<T>>;

/** The items are checked where they are used. */
export function checkDocuments(docs: unknown): asserts docs is Documents {
  if (!isAnyIterable(docs)) throw expected('invalid-argument', 'an iterable of documents', docs);
}

/** The same documents in batches, with no `await` where the source needs none. */
export async function* batchesOf(docs: Documents): AsyncIterableIterator<Iterable<Document>> {
  checkDocuments(docs);
  if (docs instanceof DocumentStream) yield* docs.batches();
  else if (Symbol.iterator in docs) yield docs;
  else for await (const doc of docs) yield [doc];
}

/** Views of documents that are known to be whole, and to lie one after another. */
export function batchIn(block: Uint8Array): Document[] {
  const docs: Document[] = [];
  for (let at = 0; at < block.length; at += readInt32(block, at))
    docs.push(new Document(block, at, false));
  return docs;
}

export async function* batchesIn(
  blocks: AsyncIterable<Uint8Array>,
): AsyncIterableIterator<Document[]> {
  for await (const block of blocks) yield batchIn(block);
}

/** At most `limit` documents, after the first `skip`. Unless it `drains`, the source is closed as soon as they are out. */
export async function* slice(
  batches: AsyncIterable<Document[]>,
  skip: number,
  limit: number,
  drains = false,
): AsyncIterableIterator<Document[]> {
  let seen = 0;
  for await (const batch of batches) {
    const kept = batch.slice(Math.max(skip - seen, 0), Math.max(skip + limit - seen, 0));
    seen += batch.length;
    if (kept.length > 0) yield kept;
    if (seen >= skip + limit && !drains) return;
  }
}

/** More than the type byte and the index between two documents of a server's reply. */
const MAX_GAP = 16;

/** `getOwned` of each document. A run is copied in one piece, which saves most of the allocations. */
function addOwnedCopies(docs: Document[], copies: Document[]): void {
  for (let index = 0; index < docs.length; ) {
    const run = docs[index].isOwned() ? undefined : runAmong(docs, index, MAX_GAP);
    if (run === undefined || run.starts.length === 1) {
      copies.push(docs[index++].getOwned());
      continue;
    }
    const base = run.starts[0];
    const block = pooledCopyOf(run.bytes, base, runEnd(run));
    for (const start of run.starts) {
      const doc = docs[index++];
      const at = start - base;
      copies.push(
        doc.isOwned() ? doc : new Document(block.subarray(at, at + readInt32(block, at)), 0, true),
      );
    }
  }
}
