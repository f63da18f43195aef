import { expected } from '../../core/wire/errors/bson-error.js';
import { allocateOwn } from '../../core/wire/runtime.js';
import { readFilter } from '../filter/matcher.js';
import { allKeys, type KeyRange } from '../sort/field-keys.js';
import { refuseCollation } from '../sort/sort-key.js';
import { SortSpec } from '../sort/sort-spec.js';
import { type Bounds, BoundsReader, MAX_RANGES } from './bounds.js';
import { type Span, united } from './spans.js';

/** Options for `keyRanges`. */
export interface KeyRangesOptions {
  /** `false` says that no indexed path meets an array, so two bounds on a path can be joined. Default: true. */
  multikey?: boolean;
}

/**
 * Sorted, separate ranges that hold at least one of the `indexKeys` of every document that the filter
 * matches. They may hold others too, so apply the filter to what you find, and skip repeats.
 *
 * @example
 * for (const { gte, lt } of keyRanges({ tags: 1, year: 1 }, { tags: { $in: ['a', 'b'] } })) scan(gte, lt);
 */
export function keyRanges(spec: object, filter: object, options?: KeyRangesOptions): KeyRange[] {
  refuseCollation(options);
  const multikey = options?.multikey ?? true;
  if (typeof multikey !== 'boolean')
    throw expected('invalid-argument', 'true or false as multikey', multikey);
  const { fields } = new SortSpec(spec);
  const reader = new BoundsReader(fields, multikey);
  return readFilter(filter, (parts) => rangesOf(reader.ofFilter(parts), fields.length));
}

/** Extends each point by the spans of the next field, a field at a time, while there are not too many. */
function rangesOf(bounds: Bounds, fieldCount: number): KeyRange[] {
  const possible = bounds.filter((box) => box.every((spans) => spans?.length !== 0));
  let ranges = possible.flatMap((box) =>
    (box[0] ?? [{ ...allKeys(), isPoint: false }]).map((span) => ({ box, span })),
  );
  for (let field = 1; field < fieldCount; field++) {
    const tails = ranges.map(({ box, span }) => (span.isPoint ? box[field] : undefined));
    const count = tails.reduce((sum, spans) => sum + (spans?.length ?? 1), 0);
    if (count > Math.max(MAX_RANGES, ranges.length)) break;
    ranges = ranges.flatMap(
      ({ box, span }, i) =>
        tails[i]?.map((tail) => ({ box, span: after(span.gte, tail) })) ?? {
          box,
          span: { ...span, isPoint: false },
        },
    );
  }
  return united(ranges.map(({ span }) => span)).map(({ gte, lt }) => ({ gte, lt }));
}

function after(start: Uint8Array, { gte, lt, isPoint }: Span): Span {
  return { gte: joined(start, gte), lt: joined(start, lt), isPoint };
}

function joined(start: Uint8Array, end: Uint8Array): Uint8Array {
  const bytes = allocateOwn(start.length + end.length);
  bytes.set(start);
  bytes.set(end, start.length);
  return bytes;
}
