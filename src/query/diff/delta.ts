import type { Route } from '../../document/dotted.js';
import { commonPrefix } from '../../wire/common-prefix.js';
import { Cursor } from '../../wire/cursor.js';
import { documentLimit } from '../../wire/elements.js';
import { locate } from '../../wire/errors/locate.js';
import { BYTES, bytesOf, OFFSET, type RawDocument } from '../../wire/raw.js';
import { isContainerType } from '../../wire/types.js';
import { checkDepth } from '../../wire/validate.js';

/** How the fields of two documents, or of two arrays, differ. */
export interface Delta {
  readonly fields: FieldDelta[];
  /** The fields that both have are in another order. */
  isReordered: boolean;
}

/** A field that is on one side only, or whose bytes differ. */
export interface FieldDelta {
  readonly name: string;
  readonly before: Route | undefined;
  readonly after: Route | undefined;
  /** Another field on either side has the same name; they are paired in their order. */
  readonly isRepeated: boolean;
  /** For two documents, or two arrays. */
  readonly inside: Delta | undefined;
}

interface Field {
  readonly name: string;
  readonly at: number;
  readonly value: number;
  readonly end: number;
}

/** The first difference found so far, which saves comparing the same bytes again at each level. */
interface Mismatch {
  readonly at: number;
  /** How much further on the same byte lies in the second buffer. */
  readonly shift: number;
}

/** Undefined when the bytes are the same. */
export function deltaOf(a: RawDocument, b: RawDocument): Delta | undefined {
  const comparer = new Comparer(bytesOf(a), bytesOf(b));
  try {
    const whole = (bytes: Uint8Array, at: number): Field => ({
      name: '',
      at,
      value: at,
      end: documentLimit(bytes, at) + 1,
    });
    const [x, y] = [whole(a[BYTES], a[OFFSET]), whole(b[BYTES], b[OFFSET])];
    const mismatch = comparer.mismatchOf(x, y, undefined);
    return mismatch && comparer.containers(x, y, undefined, undefined, mismatch, 1);
  } catch (error) {
    throw locate(locate(error, a[BYTES], a[OFFSET]), b[BYTES], b[OFFSET]);
  }
}

class Comparer {
  private readonly a: Uint8Array;
  private readonly b: Uint8Array;

  constructor(a: Uint8Array, b: Uint8Array) {
    this.a = a;
    this.b = b;
  }

  mismatchOf(x: Field, y: Field, known: Mismatch | undefined): Mismatch | undefined {
    const shift = y.at - x.at;
    if (x.end - x.at !== y.end - y.at) return { at: x.at, shift };
    if (known?.shift === shift && known.at >= x.at) return known.at < x.end ? known : undefined;
    const at = x.at + commonPrefix(this.a, x.at, this.b, y.at, x.end - x.at);
    return at < x.end ? { at, shift } : undefined;
  }

  containers(
    x: Field,
    y: Field,
    xRoute: Route | undefined,
    yRoute: Route | undefined,
    known: Mismatch,
    depth: number,
  ): Delta {
    checkDepth(this.a, x.value, depth);
    const [ours, theirs] = [fieldsIn(this.a, x.value), fieldsIn(this.b, y.value)];
    const [ourNames, theirNames] = [byName(ours), byName(theirs)];
    const isRepeated = (name: string): boolean =>
      Math.max(ourNames.get(name)?.length ?? 0, theirNames.get(name)?.length ?? 0) > 1;
    const delta: Delta = { fields: [], isReordered: false };
    const paired = new Set<Field>();
    const turns = new Map<string, number>();

    let lastAt = 0;
    for (const field of ours) {
      const { name } = field;
      const turn = turns.get(name) ?? 0;
      turns.set(name, turn + 1);
      const other = theirNames.get(name)?.[turn];
      const before = { at: field.at, parent: xRoute };
      if (other === undefined) {
        delta.fields.push({
          name,
          before,
          after: undefined,
          isRepeated: isRepeated(name),
          inside: undefined,
        });
        continue;
      }
      paired.add(other);
      delta.isReordered ||= other.at < lastAt;
      lastAt = other.at;
      const mismatch = this.mismatchOf(field, other, known);
      if (mismatch === undefined) continue;
      const after = { at: other.at, parent: yRoute };
      const isAlike = this.a[field.at] === this.b[other.at] && isContainerType(this.a[field.at]);
      const inside = isAlike
        ? this.containers(field, other, before, after, mismatch, depth + 1)
        : undefined;
      delta.fields.push({ name, before, after, isRepeated: isRepeated(name), inside });
    }
    for (const { name, at } of theirs.filter((field) => !paired.has(field))) {
      delta.fields.push({
        name,
        before: undefined,
        after: { at, parent: yRoute },
        isRepeated: isRepeated(name),
        inside: undefined,
      });
    }
    return delta;
  }
}

function fieldsIn(bytes: Uint8Array, offset: number): Field[] {
  const fields: Field[] = [];
  for (const field = new Cursor(bytes, offset); field.next(); ) {
    fields.push({ name: field.name(), at: field.at, value: field.value, end: field.end });
  }
  return fields;
}

function byName(fields: Field[]): Map<string, Field[]> {
  const groups = new Map<string, Field[]>();
  for (const field of fields) {
    const group = groups.get(field.name) ?? [];
    group.push(field);
    groups.set(field.name, group);
  }
  return groups;
}
