import { NOT_DONE } from '../kernel/layout.js';
import type { Picked } from '../kernel/paths.js';
import { expected } from '../wire/errors/bson-error.js';
import { isRawDocument } from '../wire/raw.js';
import type { Run } from '../wire/run.js';
import type { Writer } from '../wire/writer.js';
import { Document } from './document.js';

// A compiled filter or projection also has a form for a whole run. Whoever holds a run asks for that
// form, and calls the function itself for each document that it leaves undone. So the answers and the
// errors are those of one document at a time.

/** Which documents to give, and what of each. */
export interface SelectOptions<T = unknown> {
  /** Gives only the documents that pass. One from `compileFilter` runs on many documents at a time. */
  filter?: (doc: Document<T>) => boolean;
  /** Gives its result in place of each document that passes. One from `compileProjection` runs on many at a time. */
  project?: (doc: Document<T>) => Document;
}

/** What a filter made of a run. */
export interface Sifted {
  /** The starts of the documents that it did not reject. */
  readonly kept: readonly number[];
  /** Those among them that it left undone. */
  readonly undone: ReadonlySet<number>;
}

type Sift = (run: Run) => Sifted | undefined;
export type PickRun = (run: Run, asItems: boolean, scratch?: Writer) => Picked | undefined;

export const RUN_FILTERS = /* @__PURE__ */ new WeakMap<object, Sift>();
export const RUN_PROJECTIONS = /* @__PURE__ */ new WeakMap<object, PickRun>();

export function checkSelection({ filter, project }: { filter?: unknown; project?: unknown }): void {
  if (filter !== undefined && typeof filter !== 'function')
    throw expected('invalid-argument', 'a function as filter, as from compileFilter', filter);
  if (project !== undefined && typeof project !== 'function')
    throw expected('invalid-argument', 'a function as project, as from compileProjection', project);
}

export function projected(project: (doc: Document) => Document, doc: Document): Document {
  const result = project(doc);
  if (isRawDocument(result)) return result;
  throw expected('invalid-argument', 'a Document from project', result);
}

/** What a run's projection made of one of its documents, unless it left that undone. */
export function pickedAt(picked: Picked | undefined, index: number): Document | undefined {
  if (picked === undefined || picked.starts[index] === NOT_DONE) return undefined;
  return new Document(picked.bytes, picked.starts[index], true);
}

/** What can be worked out ahead for a run, about a filter and a projection. */
export class Selector {
  /** Whether looking ahead can give anything. */
  readonly takesRuns: boolean;
  /** The starts of the run's documents that may pass. */
  kept: readonly number[] = [];
  /** Whether all of those do pass. */
  isSure = true;
  /** What was made of each of those. */
  picked: Picked | undefined;
  private undone: Sifted['undone'] | undefined;
  private readonly hasFilter: boolean;
  private readonly sift: Sift | undefined;
  private readonly pick: PickRun | undefined;

  constructor({ filter, project }: { filter?: object; project?: object }) {
    this.hasFilter = filter !== undefined;
    this.sift = filter && RUN_FILTERS.get(filter);
    this.pick = project && RUN_PROJECTIONS.get(project);
    // A function of the program's own may drop most documents.
    this.takesRuns = (this.hasFilter ? this.sift : this.pick) !== undefined;
  }

  /** Forgets the last run, and works on this one. */
  lookAhead(run: Run): void {
    const sifted = this.sift?.(run);
    const isSifted = sifted !== undefined || !this.hasFilter;
    this.kept = sifted?.kept ?? run.starts;
    this.undone = sifted?.undone;
    this.isSure = isSifted && !this.undone?.size;
    this.picked = isSifted
      ? this.pick?.({ bytes: run.bytes, starts: this.kept }, false)
      : undefined;
  }

  /** Whether one of the kept documents is known to pass. Otherwise the filter has to be called. */
  passes(start: number): boolean {
    return this.isSure || this.undone?.has(start) === false;
  }
}
