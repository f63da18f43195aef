import type { Document } from '../../../core/document/document.js';
import type { Element } from '../../../core/document/element.js';
import * as Type from '../../../core/wire/type-codes.js';
import type { Watched } from './path-watch.js';

// The paths that a query names, so that one which no document has can be reported.

const COMPARISONS = ['$eq', '$gt', '$gte', '$lt', '$lte'];

export function watchedPaths(option: Watched['option'], paths: string[] = []): Watched[] {
  return paths.map((path) => ({ option, path }));
}

export function watchedIn(
  where: Document | undefined,
  option: Watched['option'] = 'where',
): Watched[] {
  return (where ? conditionsIn(where) : []).map((each) => ({
    option,
    path: each.name,
    type: operandType(each),
  }));
}

/** The paths that an update takes away. A typo in one of them would leave in what was to be masked. */
export function pathsRemovedBy(update: Document): string[] {
  return ['$unset', '$rename'].flatMap((name) => update.getObjectField(name).getFieldNames());
}

/** The conditions that a filter puts on paths from the top of a document. */
function conditionsIn(filter: Document): Element[] {
  return filter.elems().flatMap((element) => {
    if (!element.name.startsWith('$')) return element;
    const isList = element.type === Type.ARRAY;
    return isList ? element.embeddedObject().vals('document').flatMap(conditionsIn) : [];
  });
}

/** The type that a value must have to meet a condition, where that is plain to see. */
function operandType(condition: Element): number | undefined {
  const { type } = condition;
  if (type === Type.REGEX) return Type.STRING;
  if (type !== Type.DOCUMENT) return type === Type.ARRAY || type === Type.NULL ? undefined : type;
  const operator = condition.embeddedObject().firstElement();
  if (COMPARISONS.includes(operator.name)) return operandType(operator);
  if (operator.name !== '$in' || operator.type !== Type.ARRAY) return undefined;
  const types = new Set(operator.embeddedObject().elems().map(operandType));
  return types.size === 1 ? [...types][0] : undefined;
}
