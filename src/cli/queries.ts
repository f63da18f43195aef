import { Document } from '../document/document.js';
import { compileFilter } from '../query/filter/matcher.js';
import { BSONError, expected } from '../wire/errors/bson-error.js';
import * as Type from '../wire/type-codes.js';
import type { Arguments } from './arguments.js';
import type { Named } from './path-watch.js';

// The arguments that are filters, sorts and lists of paths.

export const BRACKETS_HINT = 'a path goes through arrays by itself, so write it without the []';

export function parseQuery(text: string, isFilter = false): Document {
  try {
    return Document.fromJSON(text, { lenient: true, isFilter });
  } catch (error) {
    if (!(error instanceof BSONError)) throw error;
    const rest = text.slice(error.offset ?? 0);
    // In double quotes, a shell takes `$gt` for a variable and leaves nothing before the colon.
    const hint = rest.startsWith(':')
      ? 'use single quotes, so that the shell keeps each $'
      : rest.startsWith('[]') && BRACKETS_HINT;
    throw hint ? new BSONError(error.code, `${error.reason}; ${hint}`, error) : error;
  }
}

/** A path as `stats` prints it, as the library takes it. */
export function withoutBrackets(path: string): string {
  return path.replace(/(?<=.)(?:\[\])+(?=\.|$)/g, '');
}

/** A projection, and the paths that it names as the user wrote them. */
export interface Fields {
  readonly spec: Document;
  readonly paths: string[];
  /** It only includes paths, which can then be a table's columns. */
  readonly isList: boolean;
}

/** Reads a projection document, or a list such as `a,b.c` or `-a,-b.c`. */
export function parseFields(text: string): Fields {
  if (/^\s*\{/.test(text)) {
    const spec = parseQuery(text, true);
    const isList = spec
      .elems()
      .every(
        (field) => field.type !== Type.DOCUMENT && field.trueValue() && !field.name.includes('$'),
      );
    return { spec, paths: spec.getFieldNames(), isList: isList && !spec.isEmpty() };
  }
  const spec = new Map<string, boolean>();
  const paths = text.split(',').map((item) => {
    const path = item.trim().replace(/^-/, '');
    // A name may really end in [], as those from web forms do.
    for (const name of [path, withoutBrackets(path)]) spec.set(name, path === item.trim());
    return path;
  });
  return { spec: Document.from(spec), paths, isList: [...spec.values()].every(Boolean) };
}

/** Reads a list such as `a,b.c`. */
export function parsePaths(text: string): string[] {
  const paths = text.split(',').map((path) => withoutBrackets(path.trim()));
  const bad = paths.find((path) => path.split('.').includes('') || path.startsWith('{'));
  if (bad !== undefined) throw expected('invalid-path', 'paths such as a,b.c', bad);
  return [...new Set(paths)];
}

/** The filter of `--where`, once it is known to compile. */
export function whereOf(args: Arguments): Document | undefined {
  return args.parsed('where', (text) => {
    const filter = parseQuery(text, true);
    compileFilter(filter);
    return filter;
  });
}

/** The paths of `--where` that may be slips: those with `[]`, or all. */
export function watchedIn(where: Document | undefined, isAll = false): Named[] {
  return (where ? pathsInFilter(where) : [])
    .filter((path) => isAll || path.includes('[]'))
    .map((path) => ({ flag: 'where', path }));
}

/** The paths that an update takes away. A slip in one of them would leave in what was to be masked. */
export function pathsRemovedBy(update: Document): string[] {
  return ['$unset', '$rename']
    .flatMap((name) => update.getObjectField(name).getFieldNames())
    .filter((path) => !path.includes('$'));
}

/** The paths that a filter tests from the top of a document. */
function pathsInFilter(filter: Document): string[] {
  return filter.elems().flatMap((element) => {
    if (!element.name.startsWith('$')) return element.name;
    const isList = element.type === Type.ARRAY;
    return isList ? element.embeddedObject().vals('document').flatMap(pathsInFilter) : [];
  });
}

/** Whether running a query may take any time at all, which a regex that backtracks does. */
export function hasRegex(query: Document | undefined): boolean {
  return /"\$reg(?:ex|ularExpression)"/.test(query?.jsonString() ?? '');
}
