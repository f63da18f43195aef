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
  readonly flag: 'fields' | 'where' | 'sort';
  readonly path: string;
}

/** Finds the paths that no document has, which are most likely slips. Once all are seen it is free. */
export class PathWatch {
  private unseen: (Named & { isIn: (doc: Document) => boolean })[];
  private isUsed = false;

  constructor(paths: Named[]) {
    this.unseen = paths.map((named) => ({ ...named, isIn: testFor(named) }));
  }

  see(doc: Document): void {
    this.isUsed = true;
    if (this.unseen.length > 0 && this.unseen.some(({ isIn }) => isIn(doc))) {
      this.unseen = this.unseen.filter(({ isIn }) => !isIn(doc));
    }
  }

  /** None when there was no document at all. */
  missing(): Named[] {
    return this.isUsed ? this.unseen : [];
  }
}

function testFor({ flag, path }: Named): (doc: Document) => boolean {
  if (flag !== 'fields') return compileFilter({ [path]: { $exists: true } });
  const spellings = [path, withoutBrackets(path)].map((each) => each.split('.'));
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
  for (const { flag, path } of missing) {
    const message = `--${flag}: no document had the path ${quote(path)}`;
    if (flag !== 'fields' && withoutBrackets(path) !== path)
      throw new CommandError(`${message}; ${BRACKETS_HINT}`);
    if (isInPlace && (flag === 'fields' || (flag === 'where' && isEmpty))) {
      throw new CommandError(`${message}, so the file is left as it was`);
    }
    if (flag !== 'where') terminal.complain(message);
  }
}
