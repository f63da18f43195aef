import { Cursor } from '../core/wire/cursor.js';
import { findField, NOT_FOUND } from '../core/wire/lookup.js';
import { readInt32 } from '../core/wire/numbers.js';
import type { EncodedName } from '../core/wire/path.js';
import { NameSet } from '../core/wire/text/name-set.js';

/** Up to this many names, or bytes of a document, a scan for each name costs less than an index. */
const FEW_NAMES = 64;
const SMALL_DOCUMENT = 512;

/**
 * `findField` for the names of one filter or sort, which asks for them one by one, as it needs them.
 * With many names it scans each container only once, and no further than `findField` would.
 */
export class FieldFinder {
  private readonly names = new NameSet();
  private readonly numbers = new Map<EncodedName, number>();
  /** For each container that was entered, how far it is scanned, and where the names so far are. */
  private readonly scans = new Map<number, { field: Cursor; places: Map<number, number> }>();
  private isWide = false;

  add(names: readonly EncodedName[]): void {
    for (const name of names) this.numbers.set(name, this.names.add(name));
    this.isWide = this.names.size > FEW_NAMES;
  }

  /** Forgets the last document. */
  begin(): void {
    if (this.isWide) this.scans.clear();
  }

  find(bytes: Uint8Array, offset: number, name: EncodedName): number {
    const isIndexed = this.isWide && readInt32(bytes, offset) > SMALL_DOCUMENT;
    return isIndexed ? this.findIndexed(bytes, offset, name) : findField(bytes, offset, name);
  }

  private findIndexed(bytes: Uint8Array, offset: number, name: EncodedName): number {
    const scan = this.scans.get(offset) ?? { field: new Cursor(bytes, offset), places: new Map() };
    this.scans.set(offset, scan);
    const { field, places } = scan;
    const wanted = this.numbers.get(name);
    while (!places.has(wanted) && field.next()) {
      const number = this.names.match(bytes, field.at);
      if (!places.has(number)) places.set(number, field.at);
    }
    return places.get(wanted) ?? NOT_FOUND;
  }
}
