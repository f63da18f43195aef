import { Document } from '../../core/document/document.js';
import { BSONError, expected } from '../../core/wire/errors/bson-error.js';
import * as Type from '../../core/wire/type-codes.js';
import { isNumberType } from '../../core/wire/types.js';
import { rulesOf } from '../../query/collation.js';
import { compileFilter } from '../../query/filter/matcher.js';
import { compileProjection } from '../../query/project/project.js';
import { compareBy } from '../../query/sort/sort.js';
import { compileUpdate } from '../../query/update/update.js';
import { hasCells } from '../engine/output/output-format.js';
import type { Fields, Query } from '../engine/selection/selection.js';
import { withoutBrackets } from '../table/csv/columns.js';
import type { Arguments } from './arguments.js';
import { UsageError } from './failure.js';
import { BRACKETS_HINT } from './missing-paths.js';

// The arguments that are filters, sorts and lists of paths.

export const FILTER_FLAGS = ['where FILTER', 'collation SPEC'];

function parseQuery(text: string, isFilter = false): Document {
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

/** Reads a projection document, or a list such as `a,b.c` or `-a,-b.c`. */
function parseFields(text: string): Fields {
  if (/^\s*\{/.test(text)) {
    const spec = parseQuery(text, true);
    const isPlain = spec.elems().every(({ type, name }) => isFlag(type) && !name.includes('$'));
    const entries = spec.elems().map((field): Entry => [field.name, field.trueValue()]);
    const included = isPlain ? includedBy(entries) : undefined;
    return { spec, paths: spec.getFieldNames(), included };
  }
  const spec = new Map<string, boolean>();
  const paths = text.split(',').map((item) => {
    const path = item.trim().replace(/^-/, '');
    // A name may really end in [], as those from web forms do.
    for (const name of [path, withoutBrackets(path)]) spec.set(name, path === item.trim());
    return path;
  });
  const included = includedBy(paths.map((path) => [path, spec.get(path) === true]));
  return { spec: Document.from(spec), paths, included };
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

function parseSort(text: string): Document {
  if (/^\s*\{/.test(text)) return parseQuery(text);
  throw expected('invalid-query', "a sort such as '{ age: -1, name: 1 }'", text);
}

/** The filter of an option, once it is known to compile. */
function whereOf(args: Arguments, name: string): Document | undefined {
  return args.parsed(name, (text) => {
    const filter = parseQuery(text, true);
    compileFilter(filter);
    return filter;
  });
}

/** The query of any command. All but its projection is known to compile. */
export function queryOf(args: Arguments): Query {
  const collation = args.parsed('collation', parseQuery);
  args.parsed('collation', () => rulesOf({ collation }));
  const where = whereOf(args, 'where');
  const sort = args.parsed('sort', parseSort);
  const update = args.parsed('update', (text) => parseQuery(text, true));
  const updateWhere = whereOf(args, 'update-where');
  if (updateWhere && !update) throw new UsageError('--update-where needs --update');
  const fields = args.parsed('fields', parseFields);
  if (sort) args.parsed('sort', () => compareBy(sort));
  if (update) args.parsed('update', () => compileUpdate(update, { filter: updateWhere ?? where }));
  const [skip, limit] = ['skip', 'limit'].map((name) => args.wholeNumber(name));
  const memory = args.mebibytes('memory');
  return { where, collation, sort, skip, limit, update, updateWhere, fields, memory };
}

/** The columns of CSV and TSV may have paths that no projection can. */
export function checkFields(args: Arguments, { fields, where }: Query, format: string): void {
  if (fields && !(hasCells(format) && fields.included))
    args.parsed('fields', () => compileProjection(fields.spec, { filter: where }));
}

export function hasRegex({ where, update, updateWhere, fields }: Query): boolean {
  return [where, update, updateWhere, fields?.spec].some((each) =>
    /"\$reg(?:ex|ularExpression)"/.test(each?.jsonString() ?? ''),
  );
}
