import { EXACT_ENCODING } from '../core/codec/encode-options.js';
import { encodeToBytes } from '../core/codec/serialize.js';
import { type QueryPath, queryPathOf } from '../core/document/reach.js';
import { PLAIN_RULES, type Rules } from '../core/order/compare.js';
import { exactNumber, isPlainlyDouble, nearestDouble } from '../core/order/numbers.js';
import { truncate } from '../core/values/decimal-text.js';
import { Cursor } from '../core/wire/cursor.js';
import { BSONError, quote } from '../core/wire/errors/bson-error.js';
import { fault } from '../core/wire/errors/fault.js';
import { locate } from '../core/wire/errors/locate.js';
import { isInt64 } from '../core/wire/numbers.js';
import * as Type from '../core/wire/type-codes.js';
import { isNumberType } from '../core/wire/types.js';
import { validateDocument } from '../core/wire/validate.js';

// What filters, sorts, projections and updates have in common: each is read once, from its BSON.

/** Path parts and operators inside one another. The server's limit is the same. */
const MAX_QUERY_DEPTH = 200;

/** One field of a specification. */
export interface Operand {
  readonly bytes: Uint8Array;
  readonly name: string;
  readonly type: number;
  readonly at: number;
  readonly value: number;
  readonly end: number;
  /** How values are compared with it. */
  readonly rules: Rules;
}

/** Runs `compile` on the fields of a private copy of `spec`, and gives its errors their path. */
export function compileSpec<T>(
  spec: object,
  compile: (fields: Operand[]) => T,
  isFilter = false,
  rules: Rules = PLAIN_RULES,
): T {
  let bytes: Uint8Array | undefined;
  try {
    bytes = encodeToBytes(
      spec,
      undefined,
      isFilter ? { ...EXACT_ENCODING, isFilter } : EXACT_ENCODING,
    );
    validateDocument(bytes, 0);
    return compile(fieldsAt(bytes, 0, rules));
  } catch (thrown) {
    const error = bytes === undefined ? thrown : locate(thrown, bytes, 0);
    if (!(error instanceof BSONError)) throw error;
    throw new BSONError('invalid-query', error.reason, { path: error.path });
  }
}

export function fieldsAt(bytes: Uint8Array, offset: number, rules: Rules = PLAIN_RULES): Operand[] {
  const fields: Operand[] = [];
  for (const field = new Cursor(bytes, offset); field.next(); ) {
    fields.push({
      bytes,
      name: field.name(),
      type: field.type,
      at: field.at,
      value: field.value,
      end: field.end,
      rules,
    });
  }
  return fields;
}

/** The fields or items of an operand that is known to be a document or an array. */
export function partsOf({ bytes, value, rules }: Operand): Operand[] {
  return fieldsAt(bytes, value, rules);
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

/** A number that fits 64 bits, and is whole unless it `truncates` toward zero; undefined for any other value. */
export function wholeNumberAt(
  bytes: Uint8Array,
  type: number,
  value: number,
  truncates = false,
): bigint | undefined {
  const nearest = isNumberType(type) ? nearestDouble(bytes, type, value) : Number.NaN;
  if (!Number.isFinite(nearest)) return undefined;
  const exact = isPlainlyDouble(bytes, type, value) ? nearest : exactNumber(bytes, type, value);
  const isWhole = typeof exact === 'number' ? Number.isInteger(exact) : exact.exponent >= 0;
  if (!isWhole && !truncates) return undefined;
  const whole = typeof exact === 'number' ? BigInt(Math.trunc(exact)) : truncate(exact);
  return isInt64(whole) ? whole : undefined;
}

/** An operand that must be a whole number. Past ±2^53 it is rounded, which no array's length can tell. */
export function wholeNumberOf(operand: Operand, what: string): number {
  const number = wholeNumberAt(operand.bytes, operand.type, operand.value);
  if (number === undefined) throw invalid(operand, `${what} needs a whole number`);
  return Number(number);
}

export function listIn(operand: Operand): Operand[] {
  if (operand.type !== Type.ARRAY) throw invalid(operand, `${operand.name} needs an array`);
  return partsOf(operand);
}
