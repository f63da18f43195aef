import { Cursor } from '../wire/cursor.js';
import { scopeStart } from '../wire/elements.js';
import { NOT_FOUND } from '../wire/lookup.js';
import * as Type from '../wire/type-codes.js';
import { isContainerType } from '../wire/types.js';
import { checkDepth } from '../wire/validate.js';

/**
 * The first element, at any depth, whose name holds a dot or starts with `$`. A document may open
 * with a DBRef: a string `$ref`, then `$id`, then perhaps a string `$db`.
 */
export function findUnstorableName(bytes: Uint8Array, offset: number, depth: number): number {
  checkDepth(bytes, offset, depth);
  let previous = '';
  let openReference = NOT_FOUND;
  let position = 0;
  for (const field = new Cursor(bytes, offset); field.next(); position++) {
    const name = field.name();
    const isString = field.type === Type.STRING;
    if (openReference !== NOT_FOUND) {
      if (name !== '$id') return openReference;
      openReference = NOT_FOUND;
    } else if (name === '$ref' && position === 0 && isString) {
      openReference = field.at;
    } else if (name.startsWith('$') || name.includes('.')) {
      if (name !== '$db' || previous !== '$id' || !isString) return field.at;
    }
    const hasScope = field.type === Type.CODE_WITH_SCOPE;
    if (hasScope || isContainerType(field.type)) {
      const start = hasScope ? scopeStart(bytes, field.value) : field.value;
      const inner = findUnstorableName(bytes, start, depth + 1);
      if (inner !== NOT_FOUND) return inner;
    }
    previous = name;
  }
  return openReference;
}
