import { endsInBinary, kindAt } from './dump-clues.js';

/**
 * What a stream's documents are known to start like. It learns from one document at the start, after each
 * label and after each damaged place, so it costs sound input nothing.
 */
export class KnownKinds {
  /** The collection has documents that end in a binary, so other documents may lie stored in them. */
  hasBinaries = false;
  /** The next valid document is to be learned from. */
  isLearning = true;
  private readonly kinds = new Set<string | undefined>();

  learn(bytes: Uint8Array, at: number): void {
    this.kinds.add(kindAt(bytes, at));
    this.hasBinaries ||= endsInBinary(bytes, at);
  }

  /** Takes an archive's label, after which another collection comes. */
  restart(bytes: Uint8Array, label: number): void {
    this.learn(bytes, label);
    [this.hasBinaries, this.isLearning] = [false, true];
  }

  has(bytes: Uint8Array, at: number): boolean {
    return this.kinds.has(kindAt(bytes, at)) || (this.hasBinaries && endsInBinary(bytes, at));
  }
}
