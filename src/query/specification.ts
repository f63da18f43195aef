import { EXACT_ENCODING } from '../codec/encode-options.js';
import { encodeToBytes } from '../codec/serialize.js';
import type { QueryPath } from '../document/reach.js';
import { queryPathOf } from '../document/reach.js';
import { Cursor } from '../wire/cursor.js';
import { BSONError, quote } from '../wire/errors/bson-error.js';
import { fault } from '../wire/errors/fault.js';
import { locate } from '../wire/errors/locate.js';
import { validateDocument } from '../wire/validate.js';

// What filters, sorts and projections have in common: each is read once, from its BSON.

/** Path parts and operators inside one another. The server's limit is the same. */
const MAX_QUERY_DEPTH = 200;

/** One field of a specification. */
export interface Operand {
  readonly bytes: Uint8Array;
  readonly name: string;
  readonly type: number;
  readonly at: number;
  readonly value: number;
}

/** Runs `compile` on the fields of a private copy of `spec`, and gives its errors their path. */
export function compileSpec<T>(
  spec: object,
  compile: (fields: Operand[]) => T,
  isFilter = false,
): T {
  let bytes: Uint8Array | undefined;
  try {
    bytes = encodeToBytes(
      spec,
      undefined,
      isFilter ? { ...EXACT_ENCODING, isFilter } : EXACT_ENCODING,
    );
    validateDocument(bytes, 0);
    return compile(fieldsAt(bytes, 0));
  } catch (thrown) {
    const error = bytes === undefined ? thrown : locate(thrown, bytes, 0);
    if (!(error instanceof BSONError)) throw error;
    throw new BSONError('invalid-query', error.reason, { path: error.path });
  }
}

function fieldsAt(bytes: Uint8Array, offset: number): Operand[] {
  const fields: Operand[] = [];
  for (const field = new Cursor(bytes, offset); field.next(); ) {
    fields.push({ bytes, name: field.name(), type: field.type, at: field.at, value: field.value });
  }
  return fields;
}

/** The fields or items of an operand that is known to be a document or an array. */
export function partsOf({ bytes, value }: Operand): Operand[] {
  return fieldsAt(bytes, value);
}

export function invalid({ bytes, at }: Operand, reason: string): BSONError {
  return fault(bytes, at, reason, 'invalid-query');
}

export function checkQueryDepth(operand: Operand, depth: number): void {
  if (depth > MAX_QUERY_DEPTH) {
    throw invalid(operand, `Paths and operators are nested more than ${MAX_QUERY_DEPTH} deep`);
  }
}

export function queryPath(field: Operand): QueryPath {
  const names = field.name.split('.');
  checkQueryDepth(field, names.length);
  return queryPathOf(names);
}

/** Sorts and projections name fields only; a `$` there is an operator that we do not have. */
export function checkPlainPath(field: Operand): void {
  if (/(?:^|\.)(?:$|\.|\$(?!(?:ref|id|db)(?:\.|$)))/.test(field.name)) {
    throw invalid(field, `${quote(field.name)} has an empty name or an unsupported operator`);
  }
}
