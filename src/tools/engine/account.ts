import type { BSONError } from '../../core/wire/errors/bson-error.js';
import { Counts, countOf, formatCount } from '../../stream/counts.js';
import type { InputFile } from './input/input-file.js';

/** The ways in which a value can change that nobody asked to change, each with the words for so many. */
const ALTERATIONS = {
  'replaced UTF-8': (count: number) => `replaced invalid UTF-8 in ${countOf(count, 'place')}`,
  'rounded number': (count: number) => `rounded ${countOf(count, 'number')} to fit a double`,
  'truncated date': (count: number) => `truncated ${countOf(count, 'date')} to milliseconds`,
  'converted text': (count: number, option?: string) =>
    `converted ${countOf(count, 'file')} by ${option}`,
  'inexact output': (count: number) =>
    `wrote ${countOf(count, 'document')} in a form that does not read back the same`,
};

export type Alteration = keyof typeof ALTERATIONS;

/**
 * What became of every document and byte of a run. Its `Reporter` keeps it. What the run says
 * at its end, whether it may claim success, and whether it keeps a backup all follow from this.
 */
export class Account {
  /** The documents that went to the output. */
  written = 0;
  /** The output has no document. */
  isEmpty = false;
  /** Damage of any kind that was met, missing or unreadable files among it. */
  faults = 0;
  readonly altered = new Counts<Alteration>();
  /** The valid documents of each file that was read to its end. */
  private readonly read = new Map<InputFile, number>();
  private readonly damaged = new Set<InputFile>();
  private readonly skipped = { parts: 0, bytes: 0, lines: 0 };

  noteRead(file: InputFile, documents: number, isDamaged: boolean): void {
    this.read.set(file, documents);
    if (isDamaged) this.damaged.add(file);
  }

  /** Whether some files were read to their end, had damage, and gave no document. */
  savedNothing(files: InputFile[]): boolean {
    return (
      files.every((file) => this.read.get(file) === 0) &&
      files.some((file) => this.damaged.has(file))
    );
  }

  noteFault(error: BSONError): void {
    const { skipped: bytes = 0, skippedLines: lines = 0 } = error;
    this.faults++;
    if (bytes === 0) return;
    this.skipped.parts++;
    this.skipped.bytes += bytes;
    this.skipped.lines += lines;
  }

  /** Whether every byte that was read became a document, and every value stayed as it was. */
  isWhole(): boolean {
    return this.faults === 0 && [...this.altered.keys()].every((kind) => kind === 'converted text');
  }

  /**
   * How the output falls short of holding one file's documents one for one; none when it does hold
   * them. `file` is undefined for one that was not read.
   */
  shortfallFor(file: InputFile | undefined, encodingOption?: string): string | undefined {
    const own = file && this.read.get(file);
    const others = [...this.read.values()].reduce((sum, count) => sum + count, 0) - (own ?? 0);
    const leftOut = (own ?? 0) + others - this.written;
    const reasons = [
      own === undefined && 'did not read this file',
      leftOut !== 0 && `left out ${formatCount(leftOut)}`,
      others > 0 && `read ${formatCount(others)} from other files`,
      this.faults > this.skipped.parts && `met ${countOf(this.faults, 'fault')}`,
      ...this.losses([...this.altered], encodingOption),
    ].filter(Boolean);
    if (reasons.length === 0) return undefined;
    const before = own === undefined ? '' : ` in place of ${formatCount(own)}`;
    return `Wrote ${countOf(this.written, 'document')}${before} (${reasons.join('; ')})`;
  }

  /** The last lines of a run that lost or changed anything. */
  summary(): string[] {
    const told = [...this.altered].filter(
      ([kind]) => kind !== 'converted text' && kind !== 'inexact output',
    );
    return this.losses(told).map((loss) => loss[0].toUpperCase() + loss.slice(1));
  }

  private losses(altered: [Alteration, number][], encodingOption?: string): string[] {
    const { parts, bytes, lines } = this.skipped;
    const changes = altered.map(([kind, count]) => ALTERATIONS[kind](count, encodingOption));
    const size = (lines > 0 ? `${countOf(lines, 'line')}, ` : '') + countOf(bytes, 'byte');
    return parts > 0 ? [...changes, `skipped ${countOf(parts, 'damaged part')}: ${size}`] : changes;
  }
}
