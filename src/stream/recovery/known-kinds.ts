import { endsInBinary, firstNameAt, kindAt } from './dump-clues.js';

/**
 * What a stream's documents are known to start like. It learns from one document at the start, after each
 * label and after each damaged place, so it costs sound input nothing.
 */
export class KnownKinds {
  /** The collection has documents that end in a binary, so other documents may lie stored in them. */
  hasBinaries = false;
  /** The next valid document is to be learned from. */
  isLearning = true;
  /** To find a second name in noise costs far more than to find a first. */
  private readonly firstNames = new Set<string | undefined>();
  private readonly kinds = new Set<string | undefined>();

  learn(bytes: Uint8Array, at: number): void {
    this.firstNames.add(firstNameAt(bytes, at));
    this.kinds.add(kindAt(bytes, at));
    this.hasBinaries ||= endsInBinary(bytes, at);
  }

  /** Takes an archive's label, after which another collection comes. */
  restart(bytes: Uint8Array, label: number): void {
    this.learn(bytes, label);
    [this.hasBinaries, this.isLearning] = [false, true];
  }

  has(bytes: Uint8Array, at: number): boolean {
    if (this.hasBinaries && endsInBinary(bytes, at)) return true;
    return this.firstNames.has(firstNameAt(bytes, at)) && this.kinds.has(kindAt(bytes, at));
  }
}
