import type { UUIDOrder } from '../../../core/values/uuid.js';
import { caseless, type Field, layoutOf, REST, type Struct } from '../parquet/layout.js';
import type { Shape } from '../shape/shape.js';
import {
  type ColumnType,
  type ParquetColumn,
  type ParquetSchema,
  SIMPLE_TYPES,
  tableNamesOf,
} from './schema.js';

/**
 * A table for each shape: the columns that it would get by itself, with room to grow, under names that every engine reads.
 *
 * @param old A schema to add to. Its columns stay as they are, so that old and new files read as one table.
 */
export function schemaOf(
  shapes: Map<string, Shape>,
  uuid: UUIDOrder | undefined,
  old?: ParquetSchema,
): ParquetSchema {
  const tables = new Map(Object.entries(old?.tables ?? {}));
  const oldNames = [...tables.keys()];
  for (const [collection, shape] of shapes) {
    const { root, isWrapped } = layoutOf(shape, uuid);
    const name = tableFor(collection, oldNames, shapes.size) ?? collection;
    const kept = tables.get(name) ?? [];
    const known = new Set(kept.map((column) => column.field ?? column.name));
    const fields = isWrapped ? [] : root.fields.filter(([field]) => !known.has(field));
    const reserved = [REST, ...kept.map((column) => column.name)];
    tables.set(name, [...kept, ...columnsOf({ ...root, fields }, reserved)]);
  }
  const sorted = [...tables].sort(([a], [b]) => (a < b ? -1 : 1));
  return { version: 1, tables: Object.fromEntries(sorted) };
}

/** The table that a conversion would have taken. A new one beside it would take its place, with other types. */
function tableFor(collection: string, names: string[], inputs: number): string | undefined {
  const isOnlyPair = inputs === 1 && names.length === 1 && (collection === '' || names[0] === '');
  return isOnlyPair ? names[0] : tableNamesOf(collection).find((name) => names.includes(name));
}

function columnsOf({ fields }: Struct, reserved: string[] = []): ParquetColumn[] {
  const taken = new Set(['', ...reserved].map(caseless));
  const wanted = new Set(fields.map(([name]) => caseless(name)));
  return fields.flatMap(([field, inner]) => {
    const type = typeOf(inner);
    if (type === undefined) return [];
    let name = field;
    for (
      let n = 2;
      taken.has(caseless(name)) || (name !== field && wanted.has(caseless(name)));
      n++
    )
      name = `${field}_${n}`;
    taken.add(caseless(name));
    return { name, ...(name !== field && { field }), ...type };
  });
}

/** None where there was never a value to go by. */
function typeOf(field: Field): ColumnType | undefined {
  if ('fields' in field) {
    const fields = columnsOf(field);
    return fields.length > 0 ? { type: 'struct', fields } : undefined;
  }
  if ('item' in field) {
    const item = typeOf(field.item);
    return item && { type: field.kind, item };
  }
  if (field.isVacant) return undefined;
  if (field.kind === 'decimal') return { type: 'decimal', scale: field.scale };
  const kind = field.kind === 'int32' ? 'int64' : field.kind;
  return { type: SIMPLE_TYPES.find((type) => type === kind) ?? 'json' };
}
