import { findNamed } from '../../core/document/bsonobj-lookups.js';
import type { Document } from '../../core/document/document.js';
import { compareBytes } from '../../core/wire/bytes.js';
import { elementEnd } from '../../core/wire/elements.js';
import { BSONError } from '../../core/wire/errors/bson-error.js';
import { maxSizeOf, type SizeOptions } from '../../core/wire/limits.js';
import { NOT_FOUND } from '../../core/wire/lookup.js';
import { Slab } from '../../core/wire/slab.js';
import * as Type from '../../core/wire/type-codes.js';
import { type CollationOptions, rulesOf } from '../collation.js';
import type { ItemTest } from '../filter/items.js';
import { type Matcher, positionalMatcherOf } from '../filter/matcher.js';
import { compileSpec, invalid, type Operand, wholeNumberOf } from '../specification.js';
import { Updater } from './apply.js';
import { diffWriter } from './oplog-diff.js';
import { arrayFiltersIn, isUpdateOperator, UpdateParser } from './parse.js';
import { type Rewrite, rewritten, writeIdFirst } from './rewritten.js';

/** Options for `compileUpdate`. */
export interface UpdateOptions extends SizeOptions, CollationOptions {
  /** The filter that found the document, which tells `$` the item to change. It does not select documents. */
  filter?: object;
  /** The filters for each `$[name]`. */
  arrayFilters?: readonly object[];
}

interface Compiled {
  readonly write: Rewrite;
  readonly mayChangeId: boolean;
}

/**
 * Compiles a MongoDB update, or the `o` of an oplog's update entry, into a function that gives a new
 * owned document. Untouched fields are copied as bytes. A bad update is an error now; one that does not
 * fit a document is an error then, with the path.
 *
 * @example
 * const visit = compileUpdate({ $inc: { visits: 1 }, $push: { seen: { $each: ['today'], $slice: -10 } } });
 * const next = visit(doc);
 */
export function compileUpdate(
  update: object,
  options?: UpdateOptions,
): <Kept = unknown>(doc: Document<NoInfer<Kept>>) => Document<Kept> {
  if (Array.isArray(update))
    throw new BSONError('invalid-query', 'An update that is a pipeline is not supported', {
      path: '',
    });
  const maxSize = maxSizeOf(options);
  const rules = rulesOf(options);
  const matcher =
    options?.filter === undefined ? undefined : positionalMatcherOf(options.filter, rules);
  const filters = compileSpec(
    { arrayFilters: options?.arrayFilters ?? [] },
    ([list]) => arrayFiltersIn(list),
    true,
    rules,
  );
  const { write, mayChangeId } = compileSpec(
    update,
    (fields) => compile(fields, matcher, filters),
    false,
    rules,
  );

  const slab = new Slab();
  const check = mayChangeId ? checkId : undefined;
  return (doc) => rewritten(doc, write, slab, maxSize, check);
}

function compile(
  fields: Operand[],
  matcher: Matcher | undefined,
  filters: ReadonlyMap<string, ItemTest>,
): Compiled {
  if (isReplacement(fields)) return replacementBy(fields[0].bytes);
  const marker = fields.find(({ name }) => name === '$v');
  const rest = fields.filter((field) => field !== marker);
  const version = marker && wholeNumberOf(marker, '$v');
  if (marker && version !== 1) {
    if (version !== 2 || rest.length !== 1 || rest[0].name !== 'diff')
      throw invalid(marker, 'An oplog update has $v: 1, or $v: 2 and a diff');
    return { mayChangeId: true, write: diffWriter(rest[0]) };
  }

  if (rest.length === 0)
    throw new BSONError('invalid-query', 'An update needs an operator, such as $set', { path: '' });
  const { root, positional, sources } = new UpdateParser(rest, filters);
  if (positional && !matcher)
    throw invalid(positional, 'A path with $ needs the option { filter }');
  return {
    mayChangeId: root.children.has('_id'),
    write(out, bytes, offset): void {
      sources?.begin();
      const position = positional && matcher ? matcher.positionIn(bytes, offset) : NOT_FOUND;
      new Updater(out, bytes, offset, position, version === 1).container(
        root,
        Type.DOCUMENT,
        offset,
      );
    },
  };
}

/** The server knows an oplog's replacement by its `_id`, beside which a name with `$` is a field like any other. */
function isReplacement(fields: Operand[]): boolean {
  return (
    fields.some(({ name }) => name === '_id') &&
    // With an operator beside it, the `_id` is a slip.
    !fields.some(({ name, type }) => type === Type.DOCUMENT && isUpdateOperator(name))
  );
}

/** It takes the place only of a document with its `_id`, so that a forgotten `$set` destroys no other. */
function replacementBy(replacement: Uint8Array): Compiled {
  return {
    mayChangeId: true,
    write(out, bytes, offset): void {
      if (findNamed(bytes, offset, '_id') === NOT_FOUND) {
        const reason =
          'A replacement needs a document with the same _id; to change fields, use $set';
        throw new BSONError('missing-field', reason, { path: '_id' });
      }
      writeIdFirst(out, replacement, 0);
    },
  };
}

function checkId(bytes: Uint8Array, offset: number, result: Uint8Array, start: number): void {
  const [before, after] = [findNamed(bytes, offset, '_id'), findNamed(result, start, '_id')];
  if (before === NOT_FOUND) return;
  const end = elementEnd(bytes, offset, before);
  const isKept =
    after !== NOT_FOUND &&
    compareBytes(bytes, before, end, result, after, elementEnd(result, start, after)) === 0;
  if (!isKept) throw new BSONError('invalid-path', 'An update cannot change _id', { path: '_id' });
}
