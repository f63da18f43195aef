import { Document } from '../document/document.js';
import type { Value } from '../document/kinds.js';
import { compileFilter } from '../query/filter/matcher.js';
import { quote } from '../wire/errors/bson-error.js';
import { isContainerType } from '../wire/types.js';
import { CommandError } from './arguments.js';
import { BRACKETS_HINT, withoutBrackets } from './queries.js';
import type { Terminal } from './terminal.js';

/** A path that an option names. */
export interface Named {
  readonly flag: 'fields' | 'where' | 'sort' | 'by' | 'update' | 'update-where';
  readonly path: string;
  /** It names a column, and so may have an index in it. */
  readonly isColumn?: boolean;
  /** Reading stopped before the end, as at a limit. */
  readonly isPartial?: boolean;
}

/** Finds the paths that no document has, which are most likely slips. Once all are seen it is free. */
export class PathWatch {
  private tests: { index: number; isIn: (doc: Document) => boolean }[];
  private isUsed = false;

  constructor(paths: Named[]) {
    this.tests = paths.map((named, index) => ({ index, isIn: testFor(named) }));
  }

  see(doc: Document): void {
    this.isUsed = true;
    if (this.tests.length > 0 && this.tests.some(({ isIn }) => isIn(doc))) {
      this.tests = this.tests.filter(({ isIn }) => !isIn(doc));
    }
  }

  seeAll(docs: Document[]): void {
    for (let i = 0; i < docs.length && (i === 0 || this.tests.length > 0); i++) this.see(docs[i]);
  }

  /** The indexes of the paths not seen yet; undefined before the first document. */
  unseen(): number[] | undefined {
    return this.isUsed ? this.tests.map(({ index }) => index) : undefined;
  }
}

/** A filter for a reader in this thread, which also watches paths. */
export class WatchedFilter {
  /** None when there is nothing to test or watch. */
  readonly filter: ((doc: Document) => boolean) | undefined;
  isEmpty = true;
  private readonly watched: Named[];
  private readonly watch: PathWatch;

  constructor(where: Document | undefined, watched: Named[]) {
    const matches = where && compileFilter(where);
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

  /** Tells of the paths that no document had, and gives them. */
  report(terminal: Terminal): Named[] {
    const missing = (this.watch.unseen() ?? []).map((index) => this.watched[index]);
    reportMissing(missing, false, this.isEmpty, terminal);
    return missing;
  }
}

function testFor({ flag, path, isColumn }: Named): (doc: Document) => boolean {
  const exists = (each: string): object => ({ [each]: { $exists: true } });
  // An update does not go through arrays by itself.
  if (flag === 'update') return (doc) => doc.has(path);
  if (isColumn) return compileFilter({ $or: [path, withoutBrackets(path)].map(exists) });
  if (flag !== 'fields') return compileFilter(exists(path));
  const spellings = [path.replace(/\.\$$/, ''), withoutBrackets(path)].map((each) =>
    each.split('.'),
  );
  return (doc) => spellings.some((names) => isProjected(doc, names, 0));
}

/** To a projection a number is a name, where to a filter it is an index too. */
function isProjected(value: Value | undefined, names: string[], step: number): boolean {
  if (Array.isArray(value)) return value.some((item) => isProjected(item, names, step));
  if (!(value instanceof Document)) return false;
  const field = value.getField(names[step]);
  if (step === names.length - 1) return !field.eoo();
  return isContainerType(field.type) && isProjected(field.value(), names, step + 1);
}

/**
 * Tells of the paths that no document had. That is an error where going on would mislead, or would
 * cost the user the file that is being written over.
 */
export function reportMissing(
  missing: Named[],
  isInPlace: boolean,
  isEmpty: boolean,
  terminal: Terminal,
): void {
  for (const { flag, path, isPartial } of missing) {
    const message = `--${flag}: no document ${isPartial ? 'that was read ' : ''}had the path ${quote(path)}`;
    if ((flag === 'where' || flag === 'sort') && withoutBrackets(path) !== path)
      throw new CommandError(`${message}; ${BRACKETS_HINT}`);
    if (isInPlace && (flag === 'fields' || (flag === 'where' && isEmpty))) {
      throw new CommandError(`${message}, so the file is left as it was`);
    }
    if (flag === 'update')
      terminal.complain(`${message}; to go into each item of an array, write items.$[].name`);
    else if (flag !== 'where' || isEmpty) terminal.complain(message);
  }
}
