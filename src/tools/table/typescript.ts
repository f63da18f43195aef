import * as Type from '../../core/wire/type-codes.js';
import { dataUnder } from './shape/limits.js';
import type { ShapeNode } from './shape/node.js';
import type { Shape } from './shape/shape.js';
import { FAR_DATE } from './shape/variants.js';

/** What `get` can give for each type that holds no other. */
const SCALARS: Readonly<Record<number, string[]>> = {
  [Type.DOUBLE]: ['number'],
  [Type.STRING]: ['string'],
  [Type.BINARY]: ['Binary'],
  [Type.UNDEFINED]: ['BSONUndefined'],
  [Type.OBJECT_ID]: ['ObjectId'],
  [Type.BOOLEAN]: ['boolean'],
  [Type.DATE]: ['Date'],
  [Type.NULL]: ['null'],
  [Type.REGEX]: ['RegExp', 'BSONRegExp'],
  [Type.DB_POINTER]: ['DBPointer'],
  [Type.CODE]: ['Code'],
  [Type.SYMBOL]: ['string'],
  [Type.CODE_WITH_SCOPE]: ['Code'],
  [Type.INT32]: ['number'],
  [Type.TIMESTAMP]: ['Timestamp'],
  [Type.INT64]: ['number', 'Long'],
  [Type.DECIMAL128]: ['Decimal128'],
  [Type.MAX_KEY]: ['MaxKey'],
  [Type.MIN_KEY]: ['MinKey'],
};
const BUILT_IN = /^(?:[a-z]+|Date|RegExp)$/;
/** An interface of such a name would hide a type that the file or its user needs. */
const OTHER_NAMES = ['Array', 'BSONDate', 'Document', 'Object', 'Promise', 'Record'];
const INDENT = '  ';

/** A `'typescript'` shape, and the file or collection that it is of. */
export interface NamedShape {
  readonly name: string;
  readonly shape: Shape;
}

/** A module with an interface for each shape, to use as the `T` of `Document<T>`. It ends with a line end. */
export function typeScriptOf(shapes: readonly NamedShape[]): string {
  const used = new Set<string>();
  const taken = new Set([...OTHER_NAMES, ...Object.values(SCALARS).flat()]);
  const interfaces = shapes.map(({ name, shape: { root } }) => {
    const stem = interfaceName(name);
    let unique = stem;
    for (let number = 2; taken.has(unique); number++) unique = `${stem}${number}`;
    taken.add(unique);
    const body = root.anyField
      ? `{\n${INDENT}[name: string]: ${unionOf(root.anyField, INDENT, used).join(' | ')};\n}`
      : fieldsOf(root, '', used);
    return `export interface ${unique} ${body}\n`;
  });
  const classes = [...used].filter((name) => !BUILT_IN.test(name)).sort();
  const imports =
    classes.length > 0 ? [`import type { ${classes.join(', ')} } from 'bsonobj';\n`] : [];
  return [...imports, ...interfaces].join('\n') || 'export {};\n';
}

/** `dump/order-items.bson.gz` gives `OrderItems`. Only ASCII is a name in every version of the compiler. */
function interfaceName(source: string): string {
  const name = source
    .replace(/[\\/]+$/, '')
    .replace(/^.*[\\/]/s, '')
    .replace(/(?:\.(?:bson|json|jsonl|ndjson|archive|agz))?(?:\.gz)?$/i, '')
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .split(/[^A-Za-z\d]+/)
    .map((word) => word.charAt(0).toUpperCase() + word.slice(1))
    .join('');
  return /^[A-Z]/.test(name) ? name : `Collection${name}`;
}

function fieldsOf(node: ShapeNode, indent: string, used: Set<string>): string {
  const inner = indent + INDENT;
  const lines = [...node.fields].map(([name, field]) => {
    const mark = field.count < node.documents ? '?' : '';
    return `${inner}${propertyName(name)}${mark}: ${unionOf(field, inner, used).join(' | ')};\n`;
  });
  return lines.length === 0 ? '{}' : `{\n${lines.join('')}${indent}}`;
}

/** Any name but a plain word is a string, in which all that a person could not see is escaped. */
function propertyName(name: string): string {
  if (/^[A-Za-z_$][\w$]*$/.test(name)) return name;
  const escaped = (unit: string): string =>
    `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(name).replace(/[\p{C}\p{Zl}\p{Zp}]/gu, (hidden) =>
    hidden.split('').map(escaped).join(''),
  );
}

function unionOf(node: ShapeNode, indent: string, used: Set<string>): string[] {
  const members = [...node.byType.keys()].flatMap((type) => {
    if (type === Type.DOCUMENT) return documentType(node, indent, used);
    if (type === Type.ARRAY) {
      const items = node.items ? unionOf(node.items, indent, used) : ['unknown'];
      return items.length > 1 ? `(${items.join(' | ')})[]` : `${items[0]}[]`;
    }
    const isFar = type === Type.DATE && (node.variants & (1 << FAR_DATE)) !== 0;
    const names = isFar ? ['Date', 'BSONDate'] : SCALARS[type];
    for (const name of names) used.add(name);
    return names;
  });
  return [...new Set(members)].sort((a, b) => Number(a === 'null') - Number(b === 'null'));
}

function documentType(node: ShapeNode, indent: string, used: Set<string>): string {
  const data = dataUnder(node);
  if (data) return `Record<string, ${unionOf(data, indent, used).join(' | ')}>`;
  if (node.fields.size > 0) return fieldsOf(node, indent, used);
  return node.isCut ? 'Record<string, unknown>' : 'Record<never, never>';
}
