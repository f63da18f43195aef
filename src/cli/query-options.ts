import { Document } from '../document/document.js';
import type { Element } from '../document/element.js';
import { rulesOf } from '../query/collation.js';
import { compileFilter } from '../query/filter/matcher.js';
import { withoutBrackets } from '../table/csv/columns.js';
import { BSONError, expected } from '../wire/errors/bson-error.js';
import * as Type from '../wire/type-codes.js';
import { isNumberType } from '../wire/types.js';
import type { Arguments } from './arguments.js';

// The arguments that are filters, sorts and lists of paths.

/** A path that an option names. */
export interface Named {
  readonly flag: 'fields' | 'where' | 'sort' | 'by' | 'update' | 'update-where';
  readonly path: string;
  /** It names a column, and so may have an index in it. */
  readonly isColumn?: boolean;
  /** The type of the value that a filter compares it with. */
  readonly type?: number;
}

const COMPARISONS = ['$eq', '$gt', '$gte', '$lt', '$lte'];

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

/** A projection, and the paths that it names as the user wrote them. */
export interface Fields {
  readonly spec: Document;
  readonly paths: string[];
  /** The paths, when it does nothing but include them; they can then be a table's columns. */
  readonly included: string[] | undefined;
}

/** Reads a projection document, or a list such as `a,b.c` or `-a,-b.c`. */
export function parseFields(text: string): Fields {
  if (/^\s*\{/.test(text)) {
    const spec = parseQuery(text, true);
    const isPlain = spec.elems().every(({ type, name }) => isFlag(type) && !name.includes('$'));
    const entries = spec.elems().map((field): Entry => [field.name, field.trueValue()]);
    return {
      spec,
      paths: spec.getFieldNames(),
      included: isPlain ? includedBy(entries) : undefined,
    };
  }
  const spec = new Map<string, boolean>();
  const paths = text.split(',').map((item) => {
    const path = item.trim().replace(/^-/, '');
    // A name may really end in [], as those from web forms do.
    for (const name of [path, withoutBrackets(path)]) spec.set(name, path === item.trim());
    return path;
  });
  return {
    spec: Document.from(spec),
    paths,
    included: includedBy(paths.map((path) => [path, spec.get(path) === true])),
  };
}

function isFlag(type: number): boolean {
  return type === Type.BOOLEAN || isNumberType(type);
}

type Entry = [path: string, isIncluded: boolean];

/** Excluding `_id` beside inclusions is a habit from the server, and changes nothing here. */
function includedBy(entries: Entry[]): string[] | undefined {
  const rest = entries.filter(([path, isIncluded]) => isIncluded || path !== '_id');
  return rest.length > 0 && rest.every(([, isIncluded]) => isIncluded)
    ? rest.map(([path]) => path)
    : undefined;
}

/** Reads a list such as `a,b.c`. */
export function parsePaths(text: string): string[] {
  const paths = text.split(',').map((path) => withoutBrackets(path.trim()));
  const bad = paths.find((path) => path.split('.').includes('') || path.startsWith('{'));
  if (bad !== undefined) throw expected('invalid-path', 'paths such as a,b.c', bad);
  return [...new Set(paths)];
}

export function parseSort(text: string): Document {
  if (/^\s*\{/.test(text)) return parseQuery(text);
  throw expected('invalid-query', "a sort such as '{ age: -1, name: 1 }'", text);
}

/** The filter of an option, once it is known to compile. */
export function whereOf(args: Arguments, name = 'where'): Document | undefined {
  return args.parsed(name, (text) => {
    const filter = parseQuery(text, true);
    compileFilter(filter);
    return filter;
  });
}

export function collationOf(args: Arguments): Document | undefined {
  return args.parsed('collation', (text) => {
    const collation = parseQuery(text);
    rulesOf({ collation });
    return collation;
  });
}

export function watchedIn(where: Document | undefined, flag: Named['flag'] = 'where'): Named[] {
  return (where ? conditionsIn(where) : []).map((each) => ({
    flag,
    path: each.name,
    type: operandType(each),
  }));
}

/** The paths that an update takes away. A slip in one of them would leave in what was to be masked. */
export function pathsRemovedBy(update: Document): string[] {
  return ['$unset', '$rename'].flatMap((name) => update.getObjectField(name).getFieldNames());
}

/** The conditions that a filter puts on paths from the top of a document. */
function conditionsIn(filter: Document): Element[] {
  return filter.elems().flatMap((element) => {
    if (!element.name.startsWith('$')) return element;
    const isList = element.type === Type.ARRAY;
    return isList ? element.embeddedObject().vals('document').flatMap(conditionsIn) : [];
  });
}

/** The type that a value must have to meet a condition, where that is plain to see. */
function operandType(condition: Element): number | undefined {
  const { type } = condition;
  if (type === Type.REGEX) return Type.STRING;
  if (type !== Type.DOCUMENT) return type === Type.ARRAY || type === Type.NULL ? undefined : type;
  const operator = condition.embeddedObject().firstElement();
  if (COMPARISONS.includes(operator.name)) return operandType(operator);
  if (operator.name !== '$in' || operator.type !== Type.ARRAY) return undefined;
  const types = new Set(operator.embeddedObject().elems().map(operandType));
  return types.size === 1 ? [...types][0] : undefined;
}

/** Whether running a query may take any time at all, which a regex that backtracks does. */
export function hasRegex(query: Document | undefined): boolean {
  return /"\$reg(?:ex|ularExpression)"/.test(query?.jsonString() ?? '');
}
