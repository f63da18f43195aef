import { UUID_SIZE } from '../../../core/values/uuid.js';
import {
  type Field,
  INT64_PRECISION,
  type Layout,
  type Leaf,
  leafOf,
  REST,
  type Storage,
  type Struct,
} from './layout.js';
import type { SchemaElement } from './library.js';

type Annotation = Omit<SchemaElement, 'name'>;

/** A column of values, as the footer describes it. */
export interface ColumnPlace {
  readonly path: string[];
  readonly type: NonNullable<SchemaElement['type']>;
}

export const KEYS = /* @__PURE__ */ leafOf('key', 0);
export const REST_TEXT = /* @__PURE__ */ leafOf('json', 0);
export const WIDE_DECIMAL_SIZE = 16;

// Old readers know only a converted type, and new ones prefer a logical type, so each has both.
const TEXT: Annotation = {
  type: 'BYTE_ARRAY',
  converted_type: 'UTF8',
  logical_type: { type: 'STRING' },
};
const ANNOTATIONS: Readonly<Record<Exclude<Storage, 'decimal'>, Annotation>> = {
  boolean: { type: 'BOOLEAN' },
  int32: { type: 'INT32' },
  int64: { type: 'INT64' },
  double: { type: 'DOUBLE' },
  timestamp: {
    type: 'INT64',
    converted_type: 'TIMESTAMP_MILLIS',
    logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: true, unit: 'MILLIS' },
  },
  bytes: { type: 'BYTE_ARRAY' },
  uuid: { type: 'FIXED_LEN_BYTE_ARRAY', type_length: UUID_SIZE, logical_type: { type: 'UUID' } },
  string: TEXT,
  objectId: TEXT,
  uuidText: TEXT,
  key: TEXT,
  json: TEXT,
};

/** The Parquet type of a column. */
export function annotationOf({ kind, precision, scale }: Leaf): Annotation {
  if (kind !== 'decimal') return ANNOTATIONS[kind];
  const stored: Annotation =
    precision <= INT64_PRECISION
      ? { type: 'INT64' }
      : { type: 'FIXED_LEN_BYTE_ARRAY', type_length: WIDE_DECIMAL_SIZE };
  const logical_type = { type: 'DECIMAL', precision, scale } as const;
  return { ...stored, converted_type: 'DECIMAL', precision, scale, logical_type };
}

/** The schema as the footer lists it, and its columns in the order of their pages. */
export function elementsOf({ root, hasRest }: Layout): {
  elements: SchemaElement[];
  columns: ColumnPlace[];
} {
  const top: Struct['fields'] = hasRest ? [...root.fields, [REST, REST_TEXT]] : root.fields;
  const elements: SchemaElement[] = [{ name: 'schema', num_children: top.length }];
  const columns: ColumnPlace[] = [];

  function add(name: string, field: Field, outer: string[]): void {
    const path = [...outer, name];
    const head = { name, repetition_type: field === KEYS ? 'REQUIRED' : 'OPTIONAL' } as const;
    if ('fields' in field) {
      elements.push({ ...head, num_children: field.fields.length });
      for (const [inner, each, column = inner] of field.fields) add(column, each, path);
    } else if ('item' in field) {
      const isMap = field.kind === 'map';
      const [type, group] = isMap ? (['MAP', 'key_value'] as const) : (['LIST', 'list'] as const);
      elements.push(
        { ...head, num_children: 1, converted_type: type, logical_type: { type } },
        { name: group, repetition_type: 'REPEATED', num_children: isMap ? 2 : 1 },
      );
      if (isMap) add('key', KEYS, [...path, group]);
      add(isMap ? 'value' : 'element', field.item, [...path, group]);
    } else {
      const annotation = annotationOf(field);
      elements.push({ ...head, ...annotation });
      columns.push({ path, type: annotation.type ?? 'BYTE_ARRAY' });
    }
  }

  for (const [name, field, column = name] of top) add(column, field, []);
  return { elements, columns };
}
