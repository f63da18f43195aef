import { quote } from '../../../core/wire/errors/bson-error.js';
import { caseless, type Field } from './layout.js';

/** What Spark would refuse in a file with these columns, as lines for a person. */
export function refusalsOf(field: Field, path = '', isTop = true): string[] {
  if ('item' in field)
    return refusalsOf(field.item, path + (field.kind === 'map' ? '.*' : '[]'), false);
  if (!('fields' in field))
    return field.kind === 'uuid' ? [`Spark refuses the UUIDs of ${quote(path)}`] : [];
  const first = new Map<string, string>();
  return field.fields.flatMap(([name, inner]) => {
    const own = isTop ? name : `${path}.${name}`;
    const twin = first.get(caseless(name));
    if (twin === undefined) first.set(caseless(name), own);
    const inside = refusalsOf(inner, own, false);
    if (twin === undefined) return inside;
    return [
      `Spark refuses ${quote(own)} beside ${quote(twin)}, and DuckDB takes one for the other`,
      ...inside,
    ];
  });
}
