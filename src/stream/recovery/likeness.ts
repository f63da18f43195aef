import { namesIn } from '../../core/document/reshape.js';
import { Cursor } from '../../core/wire/cursor.js';
import * as Type from '../../core/wire/type-codes.js';

const SAMPLE_DOCUMENTS = 32;
const SAMPLE_NAMES = 100;
/** A higher score than this is a likeness. */
export const ALIKE = 0.5;

/** How like a collection's first documents another one is. A nested document seldom has their names. */
export class Likeness {
  /** Its documents hold arrays of others like themselves, as a tree's do. */
  private isNested = false;
  private readonly names = new Set<string>();
  private readonly firstNames = new Set<string | undefined>();
  private documents = 0;
  private fields = 0;

  isEmpty(): boolean {
    return this.documents === 0;
  }

  /** Before the first whole document, nothing says that it is not. */
  mayBeNested(): boolean {
    return this.isNested || this.isEmpty();
  }

  /** Takes in a valid document, until it has seen enough. */
  learn(bytes: Uint8Array, offset: number): void {
    if (this.documents === SAMPLE_DOCUMENTS) return;
    const names = sampleNames(bytes, offset);
    for (const name of names) this.names.add(name);
    this.firstNames.add(names.at(0));
    this.documents++;
    this.fields += names.length;
    for (const field = new Cursor(bytes, offset); field.next(); ) {
      const item = field.type === Type.ARRAY ? new Cursor(bytes, field.value) : undefined;
      if (item?.next() && item.type === Type.DOCUMENT)
        this.isNested ||= this.score(bytes, item.value) > ALIKE;
    }
  }

  /** From 0 to 1: the share of names in common, or 0 when the first name is another. */
  score(bytes: Uint8Array, offset: number): number {
    const names = sampleNames(bytes, offset);
    if (!this.firstNames.has(names.at(0))) return 0;
    const shared = names.filter((name) => this.names.has(name)).length;
    return Math.min((2 * shared) / (names.length + this.fields / this.documents) || 0, 1);
  }
}

/** The first names of a valid document. */
export function sampleNames(bytes: Uint8Array, offset: number): string[] {
  return namesIn(bytes, offset, SAMPLE_NAMES);
}
