import { Document } from '../document/document.js';
import { BSONError } from '../wire/errors/bson-error.js';
import * as Type from '../wire/type-codes.js';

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
}

/** Reads a projection document, or a list such as `a,b.c` or `-a,-b.c`. */
export function parseFields(text: string): Fields {
  if (/^\s*\{/.test(text)) {
    const spec = parseQuery(text, true);
    return { spec, paths: spec.getFieldNames() };
  }
  const spec = new Map<string, boolean>();
  const paths = text.split(',').map((item) => {
    const path = item.trim().replace(/^-/, '');
    // A name may really end in [], as those from web forms do.
    for (const name of [path, withoutBrackets(path)]) spec.set(name, path === item.trim());
    return path;
  });
  return { spec: Document.from(spec), paths };
}

/** The paths that a filter tests from the top of a document. */
export function pathsInFilter(filter: Document): string[] {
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
