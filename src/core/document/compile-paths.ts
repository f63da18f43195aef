import { expected } from '../wire/errors/bson-error.js';
import { NOT_FOUND } from '../wire/lookup.js';
import { type Path, pathNames } from '../wire/path.js';
import { PathPlan } from '../wire/path-plan.js';
import { bytesOf, OFFSET } from '../wire/raw.js';
import { type Document, viewAt } from './document.js';
import { readValue, type Value } from './kinds.js';
import type { HavingPaths, ValueAt } from './typed-paths.js';

/** What `compilePaths` gives: a function from a document to the value at each path. */
export type PathsReader<Paths extends readonly Path[]> = <T = unknown>(
  doc: Document<T> & HavingPaths<T, Paths>,
) => { -readonly [Index in keyof Paths]: ValueAt<T, Paths[Index]> };

/**
 * A function that gives what `get` gives for each path, in one pass over the document.
 *
 * @example
 * const read = compilePaths(['address.city', 'rating']);
 * for (const doc of docs) {
 *   const [city, rating] = read(doc);
 * }
 */
export function compilePaths<const Paths extends readonly Path[]>(paths: Paths): PathsReader<Paths>;
export function compilePaths(paths: readonly Path[]): (doc: Document) => (Value | undefined)[] {
  if (!Array.isArray(paths)) throw expected('invalid-argument', 'an array of paths', paths);
  const kept = Array.from(paths, (path: Path) =>
    typeof path === 'string' ? path : pathNames(path),
  );
  const plan = new PathPlan();
  const ends = kept.map((path) => plan.add(pathNames(path)));
  return (doc) => {
    const bytes = bytesOf(doc);
    try {
      plan.find(bytes, doc[OFFSET]);
      const values = new Array<Value | undefined>(ends.length);
      for (let i = 0; i < ends.length; i++) {
        const { at, value } = ends[i];
        values[i] = at === NOT_FOUND ? undefined : readValue(bytes, bytes[at], value, viewAt);
      }
      return values;
    } catch {
      // Of several faults, the one to report is the one that the first path meets.
      return kept.map((path) => doc.get(path));
    }
  };
}
