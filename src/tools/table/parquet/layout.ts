import { checkUUIDOrder, type UUIDOrder } from '../../../core/values/uuid.js';
import { quote } from '../../../core/wire/errors/bson-error.js';
import * as Type from '../../../core/wire/type-codes.js';
import { typeName } from '../../../core/wire/types.js';
import { dataUnder } from '../shape/limits.js';
import type { ShapeNode } from '../shape/node.js';
import type { Shape } from '../shape/shape.js';
import * as Variant from '../shape/variants.js';
import { setOf } from '../shape/variants.js';

/** How the values of a column are stored. `key` is a name in a map, and `json` is Extended JSON. */
export type Storage =
  | 'boolean'
  | 'int32'
  | 'int64'
  | 'double'
  | 'decimal'
  | 'timestamp'
  | 'string'
  | 'objectId'
  | 'bytes'
  | 'uuid'
  | 'uuidText'
  | 'key'
  | 'json';

/** One column of values. */
export interface Leaf {
  readonly kind: Storage;
  /** The set of the variants that it takes. */
  readonly variants: number;
  /** Digits in all, and after the point. Both are 0 for anything but a decimal. */
  readonly precision: number;
  readonly scale: number;
  /** It only ever had nulls, or empty documents and arrays. */
  readonly isVacant?: boolean;
}

/** Documents with a column, or several, for each name. */
export interface Struct {
  readonly kind: 'struct';
  readonly fields: readonly (readonly [name: string, field: Field, column?: string])[];
}

/** Arrays, or documents whose names are data. */
interface Repeated {
  readonly kind: 'list' | 'map';
  readonly item: Field;
}

/** What is stored for one path. Any of them can be null. */
export type Field = Leaf | Struct | Repeated;

/** The columns of a Parquet file, as data that can be sent to a thread. */
export interface Layout {
  readonly root: Struct;
  /** The documents' own names are data, so each is the value of the root's only field. */
  readonly isWrapped: boolean;
  /** The columns are pinned, and a last one takes what they do not. */
  readonly hasRest?: boolean;
  readonly uuid: UUIDOrder;
  /** A line for a person about each path that has no column of its own type. */
  readonly notices: readonly string[];
}

/** DuckDB takes twice as long to open a file for each further list inside a list. */
export const MAX_LISTS = 12;
export const MAX_PRECISION = 38;
/** An int64 holds this many digits. */
export const INT64_PRECISION = 18;

export const REST = '_rest';

export const DOCUMENTS = /* @__PURE__ */ setOf(Type.DOCUMENT, Variant.EMPTY_DOCUMENT);
export const ARRAYS = /* @__PURE__ */ setOf(Type.ARRAY);
const INTEGERS = /* @__PURE__ */ setOf(Type.INT32, Type.INT64, Variant.WIDE_INT64);
const DECIMALS = INTEGERS | setOf(Type.DECIMAL128);

const EMPTIES = /* @__PURE__ */ setOf(Variant.EMPTY_DOCUMENT, Type.ARRAY);

/** The first that takes every value is used. */
const STORAGES = new Map<Storage, number>([
  ['string', setOf(Type.STRING)],
  ['boolean', setOf(Type.BOOLEAN)],
  ['int32', setOf(Type.INT32)],
  ['int64', INTEGERS],
  ['double', setOf(Type.INT32, Type.INT64, Type.DOUBLE)],
  ['objectId', setOf(Type.OBJECT_ID)],
  ['timestamp', setOf(Type.DATE)],
  ['bytes', setOf(Type.BINARY)],
]);

export function leafOf(kind: Storage, variants: number): Leaf {
  return { kind, variants, precision: 0, scale: 0 };
}

/** A column that takes all that it can hold exactly. A legacy `uuid` order includes subtype 3. */
export function leafFor(kind: Storage, uuid: UUIDOrder): Leaf {
  if (kind !== 'uuid' && kind !== 'uuidText') return leafOf(kind, STORAGES.get(kind) ?? -1);
  return leafOf(
    kind,
    setOf(Variant.UUID, uuid === 'standard' ? Variant.UUID : Variant.LEGACY_UUID),
  );
}

export function decimalLeaf(precision: number, scale: number): Leaf {
  return { kind: 'decimal', variants: DECIMALS, precision, scale };
}

/** The same for two names that an engine takes for one. */
export function caseless(name: string): string {
  return name.toLowerCase().toUpperCase();
}

const NO_VALUES: Leaf = { ...leafOf('string', 0), isVacant: true };

/** Columns that hold every value of a `'parquet'` shape exactly. */
export function layoutOf({ root }: Shape, uuid: UUIDOrder = 'standard'): Layout {
  const notices: string[] = [];
  checkUUIDOrder(uuid);
  const leaves = [...STORAGES.keys(), 'uuid' as const].map((kind) => leafFor(kind, uuid));

  function structOf({ fields }: ShapeNode, prefix: string, lists: number): Struct {
    return {
      kind: 'struct',
      fields: [...fields].map(([name, node]) => [name, fieldOf(node, prefix + name, lists)]),
    };
  }

  /** `lists` counts the lists and maps that the path is in. */
  function fieldOf(node: ShapeNode, path: string, lists: number): Field {
    const variants = node.variants & ~setOf(Type.NULL);
    const isWithin = (set: number): boolean => (variants & ~set) === 0;
    const leaf = variants === 0 ? NO_VALUES : leaves.find((each) => isWithin(each.variants));
    if (leaf) return leaf;
    const isTooDeep = node.isCut || lists === MAX_LISTS;
    if (isWithin(DOCUMENTS) && !isTooDeep) {
      const data = dataUnder(node);
      if (data) return { kind: 'map', item: fieldOf(data, `${path}.*`, lists + 1) };
      if (node.fields.size > 0) return structOf(node, `${path}.`, lists);
    } else if (isWithin(ARRAYS) && !isTooDeep) {
      const item = node.items ? fieldOf(node.items, `${path}[]`, lists + 1) : NO_VALUES;
      return { kind: 'list', item };
    } else if (isWithin(DECIMALS) && node.wholeDigits + node.neededScale <= MAX_PRECISION) {
      const scale = Math.min(node.writtenScale, MAX_PRECISION - node.wholeDigits);
      return decimalLeaf(Math.max(node.wholeDigits + scale, 1), scale);
    }
    notices.push(jsonNotice(node, path, variants, isTooDeep));
    return { ...leafFor('json', uuid), isVacant: isWithin(EMPTIES) && !node.items && !node.isCut };
  }

  if (root.anyField) {
    notices.push(
      'The top-level names are too many for columns, so they are in one map, "document"',
    );
    const document: Field = { kind: 'map', item: fieldOf(root.anyField, '*', 1) };
    return {
      root: { kind: 'struct', fields: [['document', document]] },
      isWrapped: true,
      uuid,
      notices,
    };
  }
  // Readers refuse a file with no columns.
  const top: Struct =
    root.fields.size > 0 ? structOf(root, '', 0) : { kind: 'struct', fields: [['_id', NO_VALUES]] };
  return { root: top, isWrapped: false, uuid, notices };
}

function jsonNotice(node: ShapeNode, path: string, variants: number, isTooDeep: boolean): string {
  const types = [...node.byType.keys()]
    .filter((type) => type !== Type.NULL)
    .map((type) => typeName(type) ?? '');
  const reason = reasonFor(variants, types.length, isTooDeep);
  return `Wrote ${quote(path)} (${types.join(', ')}) as Extended JSON text: ${reason}`;
}

function reasonFor(variants: number, types: number, isTooDeep: boolean): string {
  const isWithin = (set: number): boolean => (variants & ~set) === 0;
  if (isWithin(DECIMALS)) return `a value is not finite, or they need over ${MAX_PRECISION} digits`;
  if (isWithin(INTEGERS | setOf(Type.DOUBLE))) return 'a double would round an integer';
  if (types > 1) return 'no Parquet type holds all of these';
  if (isTooDeep && isWithin(DOCUMENTS | ARRAYS)) return 'it is nested too deeply';
  if (isWithin(DOCUMENTS)) return 'it is always empty';
  if (variants & setOf(Variant.FAR_DATE)) return 'a date is out of the range that engines read';
  if (variants === setOf(Variant.LEGACY_UUID)) return 'the byte order of its UUIDs was not given';
  return 'Parquet has no such type';
}
