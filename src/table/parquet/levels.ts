import type { IntList } from '../int-list.js';

/**
 * How Parquet says where a column's values belong. There is a place for each value, and for each null
 * or empty list on the way to one.
 */
export interface Levels {
  /** For each place, how many of the optional and repeated fields on its path are there. */
  readonly definitions: Uint8Array;
  /** For each place, which list on its path it is a further item of; 0 starts a row. */
  readonly repetitions: Uint8Array;
  /** The places with this definition hold something. */
  readonly maxDefinition: number;
  readonly maxRepetition: number;
}

export function rowLevels(rows: number): Levels {
  const zeros = new Uint8Array(rows);
  return { definitions: zeros, repetitions: zeros, maxDefinition: 0, maxRepetition: 0 };
}

/** The levels of an optional field. `owners` numbers those of the `outer` values that have it. */
export function optionalLevels(outer: Levels, { items: owners, length }: IntList): Levels {
  const { maxDefinition } = outer;
  const definitions = outer.definitions.slice();
  if (length === definitions.length) {
    definitions.fill(maxDefinition + 1);
  } else {
    for (let place = 0, owner = 0, next = 0; next < length; place++) {
      if (definitions[place] !== maxDefinition || owners[next] !== owner++) continue;
      definitions[place]++;
      next++;
    }
  }
  return { ...outer, definitions, maxDefinition: maxDefinition + 1 };
}

/** The levels of the items of the lists that `outer` holds, which have those `lengths`. */
export function repeatedLevels(outer: Levels, { items: lengths }: IntList, items: number): Levels {
  const maxDefinition = outer.maxDefinition + 1;
  const maxRepetition = outer.maxRepetition + 1;
  const room = outer.definitions.length + items;
  const definitions = new Uint8Array(room).fill(maxDefinition);
  const repetitions = new Uint8Array(room).fill(maxRepetition);
  let to = 0;
  for (let place = 0, list = 0; place < outer.definitions.length; place++) {
    const definition = outer.definitions[place];
    const length = definition === outer.maxDefinition ? lengths[list++] : 0;
    repetitions[to] = outer.repetitions[place];
    if (length === 0) definitions[to++] = definition;
    else to += length;
  }
  return {
    definitions: definitions.subarray(0, to),
    repetitions: repetitions.subarray(0, to),
    maxDefinition,
    maxRepetition,
  };
}
