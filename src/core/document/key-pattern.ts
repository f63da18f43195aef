import { compareValues } from '../order/compare.js';
import { valueStart } from '../wire/elements.js';
import { BSONError } from '../wire/errors/bson-error.js';
import { findField, NOT_FOUND } from '../wire/lookup.js';
import { readInt32 } from '../wire/numbers.js';
import { type PathNode, PathPlan } from '../wire/path-plan.js';
import { EMPTY_DOCUMENT_SIZE } from '../wire/sizes.js';
import * as Type from '../wire/type-codes.js';
import { type DottedPath, dottedPathOf, findEncodedDotted } from './bsonobj-lookups.js';

/** Up to this many names, a scan for each costs less than one pass for all. */
const FEW_NAMES = 8;

/** The names and directions of a pattern such as `{ city: 1, founded: -1 }`, as `BSONObj` reads it. */
export class KeyPattern {
  readonly names: readonly string[];
  private readonly descending: readonly boolean[];
  private readonly encoded: readonly DottedPath[];
  /** For many names: undotted, and dotted. */
  private readonly searches: WideSearch[] = [];
  private asSet: Set<string> | undefined;

  constructor(names: readonly string[], descending: readonly boolean[]) {
    this.names = names;
    this.descending = descending;
    this.encoded = names.length <= FEW_NAMES ? names.map(dottedPathOf) : [];
  }

  has(name: string): boolean {
    this.asSet ??= new Set(this.names);
    return this.asSet.has(name);
  }

  /** For each name, its element or `NOT_FOUND`. */
  findEach(bytes: Uint8Array, offset: number, useDotted: boolean): number[] {
    const { names, encoded } = this;
    if (names.length <= FEW_NAMES)
      return encoded.map((name) => find(bytes, offset, name, useDotted));
    this.searches[Number(useDotted)] ??= new WideSearch(names, useDotted);
    return this.searches[Number(useDotted)].find(bytes, offset);
  }

  /** The order of `woSortOrder`: by the pattern's fields, arrays whole, and a missing field as null. */
  compare(
    a: Uint8Array,
    aOffset: number,
    b: Uint8Array,
    bOffset: number,
    useDotted: boolean,
  ): number {
    const { names, encoded, descending } = this;
    const aHasFields = readInt32(a, aOffset) !== EMPTY_DOCUMENT_SIZE;
    const bHasFields = readInt32(b, bOffset) !== EMPTY_DOCUMENT_SIZE;
    if (names.length === 0) throw new BSONError('invalid-argument', 'A sort key needs a field');
    if (!aHasFields || !bHasFields) return Number(aHasFields) - Number(bHasFields);
    const isWide = names.length > FEW_NAMES;
    const inA = isWide ? this.findEach(a, aOffset, useDotted) : undefined;
    const inB = isWide ? this.findEach(b, bOffset, useDotted) : undefined;
    for (let index = 0; index < names.length; index++) {
      const aAt = inA ? inA[index] : find(a, aOffset, encoded[index], useDotted);
      const bAt = inB ? inB[index] : find(b, bOffset, encoded[index], useDotted);
      const order = compareValues(
        a,
        typeAt(a, aAt),
        valueAt(a, aAt),
        b,
        typeAt(b, bAt),
        valueAt(b, bAt),
      );
      if (order !== 0) return descending[index] ? -order : order;
    }
    return 0;
  }
}

/** Finds many names in one pass. A dotted path is tried as one name, then as a name and the rest, and so on. */
class WideSearch {
  private readonly plan = new PathPlan();
  /** For each name, its readings in the order in which they are tried. */
  private readonly readings: PathNode[][];

  constructor(names: readonly string[], useDotted: boolean) {
    this.readings = names.map((name) => {
      const parts = useDotted ? name.split('.') : [name];
      return parts.map((_, at) =>
        this.plan.add([...parts.slice(0, at), parts.slice(at).join('.')]),
      );
    });
  }

  find(bytes: Uint8Array, offset: number): number[] {
    this.plan.find(bytes, offset);
    return this.readings.map((each) => each.find(({ at }) => at !== NOT_FOUND)?.at ?? NOT_FOUND);
  }
}

function find(bytes: Uint8Array, offset: number, name: DottedPath, useDotted: boolean): number {
  return useDotted ? findEncodedDotted(bytes, offset, name) : findField(bytes, offset, name.whole);
}

function typeAt(bytes: Uint8Array, at: number): number {
  return at === NOT_FOUND ? Type.NULL : bytes[at];
}

function valueAt(bytes: Uint8Array, at: number): number {
  return at === NOT_FOUND ? 0 : valueStart(bytes, at);
}
