import { NOT_FOUND } from '../../../core/wire/lookup.js';
import type { Writer } from '../../../core/wire/writer.js';
import { documentStart, recordEnd } from '../../files/sort/records.js';
import { ByteSet } from '../../table/byte-set.js';
import { wordsOf } from '../../table/words.js';

/** A record ends in its count, a double, and the zero that closes its document. */
const COUNT_FROM_END = 9;

/** Records of `{ value, count }` in a writer, each known by some bytes. */
export class CountedRecords {
  private readonly out: Writer;
  /** What the records are known by. A member may also be just the start of that. */
  readonly known = new ByteSet();
  /** For each member that has a record, where its count is in `out`. */
  private counts: number[] = [];

  constructor(out: Writer) {
    this.out = out;
  }

  /** Adds to a member's count. False when it has no record: write that then, and call `noteWritten`. */
  count(member: number, by: number): boolean {
    const { out, counts } = this;
    if (member >= counts.length || counts[member] === NOT_FOUND) return false;
    out.view.setFloat64(counts[member], out.view.getFloat64(counts[member], true) + by, true);
    return true;
  }

  noteWritten(member: number): void {
    while (this.counts.length < member) this.counts.push(NOT_FOUND);
    this.counts[member] = this.out.position - COUNT_FROM_END;
  }

  /** Takes in records, and knows each by its key. */
  addAll(records: Uint8Array): void {
    const source = wordsOf(records);
    for (let at = 0, end = 0; at < records.length; at = end) {
      end = recordEnd(records, at);
      const count = source.view.getFloat64(end - COUNT_FROM_END, true);
      const member = this.known.add(0, source, at, documentStart(records, at) - at);
      if (this.count(member, count)) continue;
      this.out.copy(records, at, end);
      this.noteWritten(member);
    }
  }

  /** Says that the records were taken out of the writer. */
  clear(): void {
    this.known.clear();
    this.counts = [];
  }
}
