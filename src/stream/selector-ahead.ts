import { Selector } from '../core/document/selector.js';
import { NOT_FOUND } from '../core/wire/lookup.js';
import type { Run } from '../core/wire/run.js';

/** The filter rejects the document. */
export const REJECTED = -2;

/** A `Selector` for a reader that meets every document, and after damage may leave the run. */
export class SelectorAhead extends Selector {
  private run: Run | undefined;
  private nextStart = 0;
  private nextKept = 0;

  override lookAhead(run: Run): void {
    super.lookAhead(run);
    this.run = run;
    this.nextStart = 0;
    this.nextKept = 0;
  }

  /** A document's index among the kept ones, or `REJECTED`; `NOT_FOUND` when it is not of the run. Ask in order. */
  placeOf(bytes: Uint8Array, offset: number): number {
    const { run, kept } = this;
    if (run === undefined || bytes !== run.bytes) return NOT_FOUND;
    this.nextStart = seek(run.starts, this.nextStart, offset);
    if (run.starts[this.nextStart] !== offset) return NOT_FOUND;
    this.nextStart++;
    this.nextKept = seek(kept, this.nextKept, offset);
    return this.nextKept < kept.length && kept[this.nextKept] === offset ? this.nextKept : REJECTED;
  }
}

/** The first index from `from` whose start is not before `offset`. */
function seek(starts: readonly number[], from: number, offset: number): number {
  let index = from;
  while (index < starts.length && starts[index] < offset) index++;
  return index;
}
