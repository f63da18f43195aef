import { writeDate } from '../../core/codec/encode-typed.js';
import { BSONError } from '../../core/wire/errors/bson-error.js';
import { NOT_FOUND, valueAfter } from '../../core/wire/lookup.js';
import { encodePath } from '../../core/wire/path.js';
import { copyValue } from '../../core/wire/raw-element.js';
import { readString } from '../../core/wire/text/read-text.js';
import * as Type from '../../core/wire/type-codes.js';
import { isContainerType, typeName } from '../../core/wire/types.js';
import type { Writer } from '../../core/wire/writer.js';
import type { FieldFinder } from '../field-finder.js';
import { invalid, type Operand, partsOf } from '../specification.js';
import { compareStored, type Item } from '../value-set.js';
import type { Modifier } from './tree.js';

// The operators that put a whole value in a field's place.

export function copied(out: Writer, { bytes, type, value, end }: Item): number {
  out.copy(bytes, value, end);
  return type;
}

export function mustBe(operator: string, wanted: string, found: Item): BSONError {
  return new BSONError(
    'type-mismatch',
    `${operator} needs ${wanted}, found ${typeName(found.type)}`,
  );
}

export const KEEP: Modifier = { apply: copied };
export const REMOVE: Modifier = { apply: () => Type.EOO };
/** The old place of a field that `$rename` moves. */
export const RENAMED: Modifier = { apply: () => Type.EOO, needsPath: true };

export function setTo(operand: Operand): Modifier {
  return { apply: (out) => copied(out, operand) };
}

/** Sets the operand when comparing it to the value gives `order`. */
export function setIfOrdered(operand: Operand, order: number): Modifier {
  const wins = (old: Item): boolean =>
    old.type === Type.EOO || compareStored(operand, old, operand.rules) === order;
  return { apply: (out, old) => copied(out, wins(old) ? operand : old) };
}

/** The last timestamp given, so that each is above the one before. */
let clock = { t: 0, i: 0 };

export function currentDate(operand: Operand): Modifier {
  const [option, extra] = operand.type === Type.DOCUMENT ? partsOf(operand) : [];
  const named =
    option?.name === '$type' && option.type === Type.STRING && !extra
      ? readString(option.bytes, option.value)
      : '';
  if (operand.type === Type.BOOLEAN || named === 'date')
    return { apply: (out) => writeDate(out, new Date()) };
  if (named !== 'timestamp')
    throw invalid(operand, "$currentDate needs true, { $type: 'date' } or { $type: 'timestamp' }");
  return {
    apply(out): number {
      const t = Math.floor(Date.now() / 1000);
      clock = t > clock.t ? { t, i: 1 } : { t: clock.t, i: clock.i + 1 };
      out.int32(clock.i);
      out.int32(clock.t);
      return Type.TIMESTAMP;
    },
  };
}

/** The new place of a field that `$rename` moves. All the renames of one update share `sources`. */
export function renameFrom(path: string, sources: FieldFinder): Modifier {
  const names = encodePath(path);
  sources.add(names);
  return {
    apply(out, old, { bytes, offset, isInArray }): number {
      let at = NOT_FOUND;
      let type: number = Type.DOCUMENT;
      let value = offset;
      let isItem = false;
      for (const name of names) {
        at = isContainerType(type) ? sources.find(bytes, value, name) : NOT_FOUND;
        if (at === NOT_FOUND) return copied(out, old);
        isItem ||= type === Type.ARRAY;
        type = bytes[at];
        value = valueAfter(at, name);
      }
      if (isItem || isInArray)
        throw new BSONError('invalid-path', '$rename cannot move a field into or out of an array');
      return copyValue(out, bytes, offset, at);
    },
  };
}
