import { CommandError } from '../../cli/arguments.js';
import { BRACKETS_HINT } from '../../cli/query-options.js';
import type { Terminal } from '../../cli/terminal/terminal.js';
import { RANK } from '../../order/rank.js';
import { withoutBrackets } from '../../table/csv/columns.js';
import { quote } from '../../wire/errors/bson-error.js';
import * as Type from '../../wire/type-codes.js';
import type { Missing } from './path-watch.js';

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
 * Tells of the paths that no document had. That is an error where going on would mislead, or would
 * replace the file that is being written over.
 */
export function reportMissing(
  missing: Missing[],
  isInPlace: boolean,
  isEmpty: boolean,
  terminal: Terminal,
): void {
  const messages = missing.map((each) =>
    each.found === Type.EOO ? aboutPath(each, isInPlace, isEmpty) : aboutType(each, isEmpty),
  );
  for (const message of new Set(messages)) if (message) terminal.complain(message);
}

function aboutPath(
  { flag, path, isPartial }: Missing,
  isInPlace: boolean,
  isEmpty: boolean,
): string | undefined {
  const message = `--${flag}: no document ${isPartial ? 'that was read ' : ''}had the path ${quote(path)}`;
  if ((flag === 'where' || flag === 'sort') && withoutBrackets(path) !== path)
    throw new CommandError(`${message}; ${BRACKETS_HINT}`);
  if (isInPlace && (flag === 'fields' || (flag === 'where' && isEmpty)))
    throw new CommandError(`${message}, so the file is left as it was`);
  if (flag === 'update' && !path.includes('.$'))
    return `${message}; to go into each item of an array, write items.$[].name`;
  return flag !== 'where' || isEmpty ? message : undefined;
}

function aboutType({ flag, path, found, type }: Missing, isEmpty: boolean): string | undefined {
  const [held, asked] = [found, type ?? Type.EOO].map((each) =>
    SPELLINGS.find(([known]) => RANK[known] === RANK[each]),
  );
  if (held === undefined || asked === undefined || (flag === 'where' && !isEmpty)) return undefined;
  return `--${flag}: the path ${quote(path)} holds ${held[1]}, not ${asked[1]}; write one as ${held[2]}`;
}
