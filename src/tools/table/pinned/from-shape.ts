import type { UUIDOrder } from '../../../core/values/uuid.js';
import { caseless, type Field, layoutOf, REST, type Struct } from '../parquet/layout.js';
import type { Shape } from '../shape/shape.js';
import { type ColumnType, type ParquetColumn, type ParquetSchema, SIMPLE_TYPES } from './schema.js';

/** A table for each shape: the columns that it would get by itself, with room to grow, under names that every engine reads. */
export function schemaOf(shapes: Map<string, Shape>, uuid: UUIDOrder | undefined): ParquetSchema {
  const tables = [...shapes].map(([name, shape]): [string, ParquetColumn[]] => {
    const { root, isWrapped } = layoutOf(shape, uuid);
    return [name, isWrapped ? [] : columnsOf(root, [REST])];
  });
  return { version: 1, tables: Object.fromEntries(tables.sort(([a], [b]) => (a < b ? -1 : 1))) };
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
