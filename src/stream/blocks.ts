import { Document } from '../core/document/document.js';
import { pickedAt, RUN_PROJECTIONS, Selector } from '../core/document/selector.js';
import { readInt32 } from '../core/wire/numbers.js';
import { BYTES, checkedEnd, OFFSET } from '../core/wire/raw.js';
import { type Run, runEnd, runFrom } from '../core/wire/run.js';
import type { Writer } from '../core/wire/writer.js';
import { borrowWriter, returnWriter } from '../core/wire/writer-pool.js';

// A block is documents one after another. These make one block of another, a run at a time.

/** A document too long for a run comes alone, and the kernel declines it. */
export function* runsIn(block: Uint8Array): IterableIterator<Run> {
  for (let at = 0; at < block.length; ) {
    const run = runFrom(block, at);
    const start = at;
    at = run.starts.length > 0 ? runEnd(run) : checkedEnd(block, at);
    yield run.starts.length > 0 ? run : { bytes: block, starts: [start] };
  }
}

/** Copies the documents that match, and returns how many there were in all. */
export function copyMatching(
  out: Writer,
  block: Uint8Array,
  matches: (doc: Document) => boolean,
): number {
  const selector = new Selector({ filter: matches });
  let count = 0;
  for (const run of runsIn(block)) {
    selector.lookAhead(run);
    // Neighbours that match are copied together.
    let [from, to] = [0, 0];
    for (const start of selector.kept) {
      if (!selector.passes(start) && !matches(new Document(block, start, false))) continue;
      if (start > to) {
        out.copy(block, from, to);
        from = start;
      }
      to = start + readInt32(block, start);
    }
    out.copy(block, from, to);
    count += run.starts.length;
  }
  return count;
}

/** Writes what `project` makes of each document. */
export function copyProjected(
  out: Writer,
  block: Uint8Array,
  project: (doc: Document) => Document,
): void {
  const scratch = borrowWriter();
  for (const run of runsIn(block)) {
    const picked = RUN_PROJECTIONS.get(project)?.(run, false, scratch);
    if (picked?.isWhole) {
      out.copy(picked.bytes, 0, picked.bytes.length);
      continue;
    }
    for (const [index, start] of run.starts.entries()) {
      const doc = pickedAt(picked, index) ?? project(new Document(block, start, false));
      out.copy(doc[BYTES], doc[OFFSET], doc[OFFSET] + doc.objsize());
    }
  }
  returnWriter(scratch);
}
