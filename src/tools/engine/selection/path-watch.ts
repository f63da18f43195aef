import type { Document } from '../../../core/document/document.js';
import { compileReach } from '../../../core/document/reach.js';
import { RUN_FILTERS } from '../../../core/document/selector.js';
import { RANK } from '../../../core/order/rank.js';
import { unlessFault } from '../../../core/wire/errors/fault.js';
import { BYTES, OFFSET } from '../../../core/wire/raw.js';
import * as Type from '../../../core/wire/type-codes.js';
import { compileFilter } from '../../../query/filter/matcher.js';
import { compileProjection } from '../../../query/project/project.js';
import { compileUpdate } from '../../../query/update/update.js';
import { withoutBrackets } from '../../table/csv/columns.js';

/** A path that an option names. */
export interface Watched {
  readonly option: 'fields' | 'where' | 'sort' | 'by' | 'update' | 'updateWhere';
  readonly path: string;
  /** It names a column, and so may have an index in it. */
  readonly isColumn?: boolean;
  /** The type of the value that a filter compares it with. */
  readonly type?: number;
}

/** For each path not seen yet, by its index: another type that was found there, or `EOO`. */
export type Unseen = ReadonlyMap<number, number>;

/** A path that no document had, or none with the type that it was compared with. */
export interface Missing extends Watched {
  readonly found: number;
  /** Reading stopped before the end, as at a limit. */
  readonly isPartial: boolean;
}

/** True when a document has what is looked for; else the type that it has there instead, or `EOO`. */
type Look = (doc: Document) => true | number;

/** Finds the paths that no document has, which are most likely typos. Once all are seen it is free. */
export class PathWatch {
  private open: { index: number; look: Look; found: number }[];
  private isUsed = false;

  constructor(paths: Watched[]) {
    this.open = paths.map((watched, index) => ({ index, look: lookFor(watched), found: Type.EOO }));
  }

  see(doc: Document): void {
    this.isUsed = true;
    if (this.open.length === 0) return;
    this.open = this.open.filter((each) => {
      const found = each.look(doc);
      if (found !== true) each.found = likelier(each.found, found);
      return found !== true;
    });
  }

  /** A filter that shows each document to this watch. Once all is seen, it takes runs as `matches` does. */
  inFrontOf(matches: (doc: Document) => boolean): (doc: Document) => boolean {
    const filter = (doc: Document): boolean => {
      this.see(doc);
      return matches(doc);
    };
    RUN_FILTERS.set(filter, (run) => (this.isDone() ? RUN_FILTERS.get(matches)?.(run) : undefined));
    return filter;
  }

  seeAll(docs: Document[]): void {
    for (let i = 0; i < docs.length && (i === 0 || this.open.length > 0); i++) this.see(docs[i]);
  }

  isDone(): boolean {
    return this.open.length === 0;
  }

  /** Undefined before the first document. */
  unseen(): Unseen | undefined {
    return this.isUsed ? new Map(this.open.map(({ index, found }) => [index, found])) : undefined;
  }
}

export function missingOf(
  watched: Watched[],
  unseen: Unseen | undefined,
  isPartial = false,
): Missing[] {
  return [...(unseen ?? [])].map(([index, found]) => ({ ...watched[index], found, isPartial }));
}

/** What neither of two watches has seen. */
export function bothUnseen(a: Unseen | undefined, b: Unseen | undefined): Unseen | undefined {
  if (a === undefined || b === undefined) return a ?? b;
  const shared = [...a].filter(([index]) => b.has(index));
  return new Map(shared.map(([index, type]) => [index, likelier(type, b.get(index) ?? type)]));
}

/** Of two types, the one that says more about a path; in any order the same one. */
function likelier(a: number, b: number): number {
  return RANK[a] >= RANK[b] ? a : b;
}

/** A filter for a reader in this thread, which also watches paths. */
export class WatchedFilter {
  /** None when there is nothing to test or watch. */
  readonly filter: ((doc: Document) => boolean) | undefined;
  isEmpty = true;
  private readonly watched: Watched[];
  private readonly watch: PathWatch;

  constructor(where: Document | undefined, watched: Watched[], collation: Document | undefined) {
    const matches = where && compileFilter(where, { collation });
    const filter = (doc: Document): boolean => {
      this.watch.see(doc);
      const isKept = matches?.(doc) ?? true;
      this.isEmpty &&= !isKept;
      return isKept;
    };
    this.watched = watched;
    this.watch = new PathWatch(watched);
    this.filter = matches || watched.length > 0 ? filter : undefined;
  }

  missing(): Missing[] {
    return missingOf(this.watched, this.watch.unseen());
  }
}

/** Each option has its own way through arrays, so each is asked in its own terms. */
function lookFor({ option, path, isColumn, type }: Watched): Look {
  const exists = (each: string): object => ({ [each]: { $exists: true } });
  const ifAny =
    (tests: ((doc: Document) => boolean)[]): Look =>
    (doc) =>
      tests.some((test) => test(doc)) || Type.EOO;
  if (option === 'update') {
    const everywhere = path.replace(/(?<=\.)\$(?:\[\w*\])?(?=\.|$)/g, '$[]');
    if (!everywhere.includes('$[]')) return ifAny([(doc) => doc.has(path)]);
    return ifAny([isRemovedBy(path, () => compileUpdate({ $unset: { [everywhere]: 1 } }))]);
  }
  const spellings = [...new Set([path.replace(/\.\$$/, ''), withoutBrackets(path)])];
  if (isColumn) return ifAny(spellings.map((each) => compileFilter(exists(each))));
  if (option === 'fields')
    return ifAny(
      spellings.map((each) => isRemovedBy(each, () => compileProjection({ [each]: 0 }))),
    );
  const isThere = compileFilter(exists(path));
  if (type === undefined) return ifAny([isThere]);
  const reach = compileReach(path.split('.'));
  return (doc) => {
    if (!isThere(doc)) return Type.EOO;
    const types = reach(doc[BYTES], doc[OFFSET]).map((at) => doc[BYTES][at]);
    return types.some((each) => RANK[each] === RANK[type]) || types.reduce(likelier, Type.NULL);
  };
}

/** A document has a path when taking it out makes a difference. */
function isRemovedBy(
  path: string,
  compile: () => (doc: Document) => Document,
): (doc: Document) => boolean {
  const [first] = path.split('.');
  let remove: ((doc: Document) => Document) | undefined;
  return (doc) =>
    unlessFault(() => {
      remove ??= compile();
      return doc.hasField(first) && !remove(doc).woEqual(doc);
    }) === true;
}
