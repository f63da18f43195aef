import type { Document } from '../../../core/document/document.js';
import type { Element } from '../../../core/document/element.js';
import type { UUIDOrder } from '../../../core/values/uuid.js';
import { BSONError, quote } from '../../../core/wire/errors/bson-error.js';
import * as Type from '../../../core/wire/type-codes.js';
import {
  caseless,
  decimalLeaf,
  type Field,
  leafFor,
  MAX_LISTS,
  MAX_PRECISION,
  REST,
  type Struct,
} from '../parquet/layout.js';
import { MAX_NESTING } from '../shape/limits.js';
import { SIMPLE_TYPES } from './schema.js';

/** The columns of each table of a schema, by the table's name. */
export type Tables = ReadonlyMap<string, Struct>;

/** The keys that a type has besides `type`. */
const DETAILS = new Map<string, string[]>([
  ...SIMPLE_TYPES.map((type): [string, string[]] => [type, []]),
  ['decimal', ['scale']],
  ['struct', ['fields']],
  ['list', ['item']],
  ['map', ['item']],
]);

/** Where in a schema something is, and how deep in the documents. */
interface Place {
  readonly table: string;
  readonly column: string;
  readonly depth: number;
  readonly lists: number;
}

/** Checks all of a schema, which a person may have edited. */
export function tablesOf(schema: Document, uuid: UUIDOrder = 'standard'): Tables {
  const version = schema.getField('version');
  if (version.value() !== 1)
    throw wrong(
      version.eoo() ? 'it has no "version"' : `only version 1 is known, and it has ${version}`,
    );
  const { tables } = membersOf(schema, ['version', 'tables'], []);
  if (tables.type !== Type.DOCUMENT) throw wrong('"tables" must be an object');

  function structOf(columns: Element, outer: Place): Struct {
    if (columns.type !== Type.ARRAY) throw wrong('its columns must be an array', outer);
    const prefix = outer.depth === 0 ? '' : `${outer.column}.`;
    const names = new Map(outer.depth === 0 ? [[caseless(REST), REST]] : []);
    const sources = new Set<string>();
    const fields = columns
      .embeddedObject()
      .elems()
      .map((each, index) => {
        const column = objectIn(each, `column ${index + 1}`, outer);
        const name = column.getStringField('name');
        if (name === '') throw wrong(`column ${index + 1} needs a "name"`, outer);
        const place = { ...outer, column: prefix + name, depth: outer.depth + 1 };
        const source = column.hasField('field') ? column.get('field') : name;
        if (typeof source !== 'string' || source.includes('\0'))
          throw wrong('its "field" must be a name that a document can have', place);
        const twin = names.get(caseless(name));
        if (twin !== undefined)
          throw wrong(
            `engines cannot tell it from ${quote(twin)}; give it another "name", and keep this one as its "field"`,
            place,
          );
        if (sources.has(source))
          throw wrong(`another column takes the field ${quote(source)}`, place);
        names.set(caseless(name), name);
        sources.add(source);
        return [source, fieldOf(column, ['name', 'field'], place), name] as const;
      });
    if (fields.length === 0 && outer.depth > 0) throw wrong('a struct needs a field', outer);
    return { kind: 'struct', fields };
  }

  function fieldOf(column: Document, optional: string[], place: Place): Field {
    const type = column.getStringField('type');
    const details = DETAILS.get(type);
    if (details === undefined)
      throw wrong(`its "type" must be one of ${[...DETAILS.keys()].join(', ')}`, place);
    if (place.depth > MAX_NESTING || place.lists > MAX_LISTS)
      throw wrong('it is nested too deeply for engines; use the type "json" further up', place);
    const { scale, fields, item } = membersOf(column, ['type', ...details], optional, place);
    if (type === 'struct') return structOf(fields, place);
    if (type === 'list' || type === 'map') {
      const { depth, lists } = place;
      const inner = {
        ...place,
        column: place.column + (type === 'map' ? '.*' : '[]'),
        depth: depth + 1,
        lists: lists + 1,
      };
      return { kind: type, item: fieldOf(objectIn(item, '"item"', place), [], inner) };
    }
    const simple = SIMPLE_TYPES.find((each) => each === type);
    if (simple) return leafFor(simple === 'uuid' ? 'uuidText' : simple, uuid);
    const digits = scale.value();
    if (
      typeof digits === 'number' &&
      Number.isInteger(digits) &&
      digits >= 0 &&
      digits <= MAX_PRECISION
    )
      return decimalLeaf(MAX_PRECISION, digits);
    throw wrong(`its "scale" must be a whole number from 0 to ${MAX_PRECISION}`, place);
  }

  const byName = new Map<string, Struct>();
  for (const table of tables.embeddedObject().elems()) {
    const place = { table: table.name, column: '', depth: 0, lists: 0 };
    if (byName.has(table.name)) throw wrong('it is there twice', place);
    byName.set(table.name, structOf(table, place));
  }
  return byName;
}

function objectIn(element: Element, what: string, place: Place): Document {
  if (element.type === Type.DOCUMENT) return element.embeddedObject();
  throw wrong(`${what} must be an object, such as { "type": "string" }`, place);
}

function membersOf(
  object: Document,
  needed: string[],
  optional: string[],
  place?: Place,
): Record<string, Element> {
  const members: Record<string, Element> = {};
  for (const member of object.elems()) {
    const { name } = member;
    if (!needed.includes(name) && !optional.includes(name))
      throw wrong(`${quote(name)} does not belong there`, place);
    if (name in members) throw wrong(`it has ${quote(name)} twice`, place);
    members[name] = member;
  }
  const missing = needed.find((name) => !(name in members));
  if (missing !== undefined) throw wrong(`it has no ${quote(missing)}`, place);
  return members;
}

function wrong(reason: string, place?: Place): BSONError {
  const column = place?.column ? `the column ${quote(place.column)} of ` : '';
  const where = place ? ` at ${column}the table ${quote(place.table)}` : '';
  return new BSONError('invalid-argument', `The schema is wrong${where}: ${reason}`);
}
