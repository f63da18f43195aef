import type { Route } from '../../core/document/bsonobj-lookups.js';
import { isSameRun } from '../../core/wire/bytes.js';
import { commonPrefix } from '../../core/wire/common-prefix.js';
import { Cursor } from '../../core/wire/cursor.js';
import { documentLimit } from '../../core/wire/elements.js';
import { locate } from '../../core/wire/errors/locate.js';
import { BYTES, bytesOf, OFFSET, type RawDocument } from '../../core/wire/raw.js';
import { isContainerType } from '../../core/wire/types.js';
import { checkDepth } from '../../core/wire/validate.js';

/** A field that is on one side only, or whose bytes differ. Fields of one name are paired in their order. */
export interface FieldDelta {
  readonly name: string;
  readonly before: Route | undefined;
  readonly after: Route | undefined;
  /** For two documents, or two arrays. */
  readonly inside: Delta | undefined;
}

/** Where an element lies. */
interface Span {
  readonly at: number;
  readonly value: number;
  readonly end: number;
}

/** One of the two containers. */
interface Side {
  readonly bytes: Uint8Array;
  readonly value: number;
  readonly route: Route | undefined;
}

/** The first difference found so far, which saves comparing the same bytes again at each level. */
interface Mismatch {
  readonly at: number;
  /** How much further on the same byte lies in the second buffer. */
  readonly shift: number;
}

/** Runs `use` on how two documents differ, unless their bytes are the same, and gives errors their path. */
export function withDelta(a: RawDocument, b: RawDocument, use: (delta: Delta) => void): void {
  const [x, y] = [a, b].map((doc) => ({
    bytes: bytesOf(doc),
    value: doc[OFFSET],
    route: undefined,
  }));
  const whole = ({ bytes, value }: Side): Span => ({
    at: value,
    value,
    end: documentLimit(bytes, value) + 1,
  });
  try {
    const mismatch = mismatchOf(x.bytes, whole(x), y.bytes, whole(y), undefined);
    if (mismatch !== undefined) use(new Delta(x, y, mismatch, 1));
  } catch (error) {
    throw locate(locate(error, a[BYTES], a[OFFSET]), b[BYTES], b[OFFSET]);
  }
}

/**
 * How the fields of two documents, or of two arrays, differ. As far as both have the same names in the
 * same order, as arrays do, it walks them side by side and holds nothing.
 */
export class Delta {
  /** The fields that both have are in another order. */
  readonly isReordered: boolean = false;
  readonly ours: Side;
  readonly theirs: Side;
  private readonly known: Mismatch;
  private readonly depth: number;
  /** How many fields at the start have the same names. */
  private readonly aligned: number = 0;
  /** For each of our fields after those, the one of theirs that goes with it. */
  private readonly partners: (Span | undefined)[] = [];

  constructor(ours: Side, theirs: Side, known: Mismatch, depth: number) {
    checkDepth(ours.bytes, ours.value, depth);
    this.ours = ours;
    this.theirs = theirs;
    this.known = known;
    this.depth = depth;
    const [x, y] = [new Cursor(ours.bytes, ours.value), new Cursor(theirs.bytes, theirs.value)];
    for (; ; this.aligned++) {
      if (!x.next() || !y.next()) return;
      if (!haveSameName(x, y)) break;
    }
    const waiting = restByName(y);
    let lastAt = 0;
    do {
      const partner = waiting.get(x.name())?.pop();
      this.partners.push(partner);
      if (partner === undefined) continue;
      this.isReordered ||= partner.at < lastAt;
      lastAt = partner.at;
    } while (x.next());
  }

  /** Visits the fields that differ: ours in their order, then those that only they have. */
  forEach(visit: (field: FieldDelta) => void): void {
    const { ours, theirs, aligned, partners } = this;
    const [x, y] = [new Cursor(ours.bytes, ours.value), new Cursor(theirs.bytes, theirs.value)];
    for (let index = 0; x.next(); index++) {
      const field = this.compare(x, index < aligned && y.next() ? y : partners[index - aligned]);
      if (field !== undefined) visit(field);
    }
    const paired = new Set(partners.map((partner) => partner?.at));
    while (y.next()) {
      if (paired.has(y.at)) continue;
      const after = { at: y.at, parent: theirs.route };
      visit({ name: y.name(), before: undefined, after, inside: undefined });
    }
  }

  private compare(x: Cursor, y: Span | undefined): FieldDelta | undefined {
    const { ours, theirs } = this;
    const mismatch = y && mismatchOf(ours.bytes, x, theirs.bytes, y, this.known);
    if (y && !mismatch) return undefined;
    const before = { at: x.at, parent: ours.route };
    const after = y && { at: y.at, parent: theirs.route };
    const inside =
      mismatch && x.type === theirs.bytes[y.at] && isContainerType(x.type)
        ? new Delta(
            { bytes: ours.bytes, value: x.value, route: before },
            { bytes: theirs.bytes, value: y.value, route: after },
            mismatch,
            this.depth + 1,
          )
        : undefined;
    return { name: x.name(), before, after, inside };
  }
}

function mismatchOf(
  a: Uint8Array,
  x: Span,
  b: Uint8Array,
  y: Span,
  known: Mismatch | undefined,
): Mismatch | undefined {
  const shift = y.at - x.at;
  if (x.end - x.at !== y.end - y.at) return { at: x.at, shift };
  if (known?.shift === shift && known.at >= x.at) return known.at < x.end ? known : undefined;
  const at = x.at + commonPrefix(a, x.at, b, y.at, x.end - x.at);
  return at < x.end ? { at, shift } : undefined;
}

function haveSameName(x: Cursor, y: Cursor): boolean {
  const length = x.value - x.at - 1;
  return length === y.value - y.at - 1 && isSameRun(x.bytes, x.at + 1, y.bytes, y.at + 1, length);
}

/** The cursor's field and those after it. Of one name the first comes last, to be popped. */
function restByName(field: Cursor): Map<string, Span[]> {
  const groups = new Map<string, Span[]>();
  do {
    const name = field.name();
    const span = { at: field.at, value: field.value, end: field.end };
    const group = groups.get(name);
    if (group === undefined) groups.set(name, [span]);
    else group.push(span);
  } while (field.next());
  for (const group of groups.values()) group.reverse();
  return groups;
}
