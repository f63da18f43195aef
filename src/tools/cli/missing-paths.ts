import { RANK } from '../../core/order/rank.js';
import { BSONError, quote } from '../../core/wire/errors/bson-error.js';
import * as Type from '../../core/wire/type-codes.js';
import type { Missing } from '../engine/selection/path-watch.js';
import { withoutBrackets } from '../table/csv/columns.js';
import { flagOf } from './failure.js';

export const BRACKETS_HINT = 'a path goes through arrays by itself, so write it without the []';

/** What values of a type are called, and how a query spells one. */
const SPELLINGS: [type: number, plural: string, example: string][] = [
  [Type.OBJECT_ID, 'ObjectIds', 'ObjectId("65a000000000000000000001")'],
  [Type.DATE, 'dates', 'ISODate("2024-01-01")'],
  [Type.STRING, 'strings', '"text", in quotes'],
  [Type.INT32, 'numbers', '5, with no quotes'],
  [Type.BOOLEAN, 'booleans', 'true or false, with no quotes'],
  [Type.BINARY, 'binary data', 'UUID("…") or BinData(0, "…")'],
  [Type.TIMESTAMP, 'timestamps', 'Timestamp(1704067200, 1)'],
];

/**
 * A line for each path that no document had. That is an error where going on would mislead, or would
 * replace the file that is being written over.
 */
export function linesAbout(missing: Missing[], isEmpty: boolean, isInPlace: boolean): Set<string> {
  const lineOf = (each: Missing): string | undefined =>
    each.found === Type.EOO ? aboutPath(each, isInPlace, isEmpty) : aboutType(each, isEmpty);
  return new Set(missing.flatMap((each) => lineOf(each) ?? []));
}

function aboutPath(
  { option, path, isColumn, isPartial }: Missing,
  isInPlace: boolean,
  isEmpty: boolean,
): string | undefined {
  const message = `${flagOf(option)}: no document ${isPartial ? 'that was read ' : ''}had the path ${quote(path)}`;
  if ((option === 'where' || option === 'sort') && withoutBrackets(path) !== path)
    throw new BSONError('invalid-argument', `${message}; ${BRACKETS_HINT}`);
  if (isInPlace && (option === 'fields' || (option === 'where' && isEmpty)))
    throw new BSONError('invalid-argument', `${message}, so the file is left as it was`);
  const [array, ...inside] = path.split(/\.\d+(?=\.|$)/);
  if (option === 'fields' && !isColumn && inside.length > 0) {
    const [all, one] = [
      quote(array + inside.join('')),
      `'{ ${quote(array)}: { $slice: [INDEX, 1] } }'`,
    ];
    return `${message}; only CSV and TSV take a number as an index, so ask for ${all} in every item, or for one item with ${one}`;
  }
  if (option === 'update' && !path.includes('.$'))
    return `${message}; to go into each item of an array, write items.$[].name`;
  return option !== 'where' || isEmpty ? message : undefined;
}

function aboutType({ option, path, found, type }: Missing, isEmpty: boolean): string | undefined {
  const [held, asked] = [found, type ?? Type.EOO].map((each) =>
    SPELLINGS.find(([known]) => RANK[known] === RANK[each]),
  );
  if (held === undefined || asked === undefined || (option === 'where' && !isEmpty))
    return undefined;
  return `${flagOf(option)}: the path ${quote(path)} holds ${held[1]}, not ${asked[1]}; write one as ${held[2]}`;
}
