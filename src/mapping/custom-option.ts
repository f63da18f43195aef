import { expected } from '../core/wire/errors/bson-error.js';
import type { Reading } from './mapper.js';
import { checkSchema, type Schema } from './schema-class.js';

/** The option that writing and reading share. */
export interface CustomOption {
  /** Schemas from `schema.custom`, each of which handles its class at any depth. */
  custom?: readonly Schema[];
}

export function customMappers(options: CustomOption | undefined): Reading['custom'] {
  return (options?.custom ?? []).map((mapper) => {
    const { type, name } = checkSchema(mapper).traits;
    if (type === undefined) {
      throw expected('invalid-argument', 'a schema.custom that has a type', name);
    }
    return { type, mapper };
  });
}
