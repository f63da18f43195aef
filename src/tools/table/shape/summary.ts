/** What a shape is for. That decides what is kept of it when there are too many paths. */
export type Purpose = 'stats' | 'csv' | 'parquet' | 'schema' | 'typescript';

// An entry is one variant at one path. These are its places in `ShapeSummary.entries`.
export const PATH = 0;
export const VARIANT = 1;
export const COUNT = 2;
/** Of whole elements, with their names. */
export const BYTES = 3;
/** The most digits before the point, in an integer or a decimal. */
export const WHOLE_DIGITS = 4;
/** The most digits after the point, without zeros at the end. */
export const NEEDED_SCALE = 5;
/** The same with those zeros. */
export const WRITTEN_SCALE = 6;
export const ENTRY_SIZE = 7;

/**
 * All that some documents add to a shape, as data that can be sent between threads. It leaves nothing
 * out, and lists things in the order they first came. So a limit that is applied while summaries are
 * merged falls on the same path however the documents were cut.
 */
export interface ShapeSummary {
  readonly documents: number;
  readonly bytes: number;
  /** For each path, the number of its parent. The document itself is path 0. */
  readonly parents: Int32Array;
  /** For each path, where its last name starts in `names`, after a length that counts its zero. */
  readonly nameStarts: Int32Array;
  /** The items of an array have a length of 0 here. */
  readonly names: Uint8Array;
  readonly entries: Float64Array;
  /** For each entry that an error may be about, the `_id` of the first document with it, as a document. */
  readonly ids: ReadonlyMap<number, Uint8Array>;
}
