import type { IntList } from '../int-list.js';

/** A level for each place, kept as runs. So a sparse column costs what it has, and not what is around it. */
export class LevelRuns {
  /** Each level, and then how many places have it. */
  readonly pairs: number[] = [];
  places = 0;
  /** As a page has them. The columns of one list share their repetitions, which are then encoded once. */
  encoded: Uint8Array | undefined;

  add(level: number, count: number): this {
    const { pairs } = this;
    if (count === 0) return this;
    if (pairs.length > 0 && pairs[pairs.length - 2] === level) pairs[pairs.length - 1] += count;
    else pairs.push(level, count);
    this.places += count;
    return this;
  }

  spelledOut(): Uint8Array {
    const { pairs } = this;
    const levels = new Uint8Array(this.places);
    for (let at = 0, to = 0; at < pairs.length; at += 2)
      for (const end = to + pairs[at + 1]; to < end; to++) levels[to] = pairs[at];
    return levels;
  }
}

/**
 * How Parquet says where a column's values belong. There is a place for each value, and for each null
 * or empty list on the way to one.
 */
export interface Levels {
  /** For each place, how many of the optional and repeated fields on its path are there. */
  readonly definitions: LevelRuns;
  /** For each place, which list on its path it is a further item of; 0 starts a row. */
  readonly repetitions: LevelRuns;
  /** The places with this definition hold something. */
  readonly maxDefinition: number;
  readonly maxRepetition: number;
}

export function rowLevels(rows: number): Levels {
  const zeros = new LevelRuns().add(0, rows);
  return { definitions: zeros, repetitions: zeros, maxDefinition: 0, maxRepetition: 0 };
}

/** The levels of an optional field. `owners` numbers those of the `outer` values that have it. */
export function optionalLevels(outer: Levels, { items: owners, length }: IntList): Levels {
  const { maxDefinition: held } = outer;
  const { pairs } = outer.definitions;
  const definitions = new LevelRuns();
  for (let at = 0, owner = 0, next = 0; at < pairs.length; at += 2) {
    const count = pairs[at + 1];
    const end = pairs[at] === held ? owner + count : owner;
    if (end === owner) {
      definitions.add(pairs[at], count);
    } else if (next + count <= length && owners[next + count - 1] === end - 1) {
      definitions.add(held + 1, count);
      next += count;
    } else {
      for (; next < length && owners[next] < end; owner = owners[next++] + 1)
        definitions.add(held, owners[next] - owner).add(held + 1, 1);
      definitions.add(held, end - owner);
    }
    owner = end;
  }
  return { ...outer, definitions, maxDefinition: held + 1 };
}

/** The levels of the items of the lists that `outer` holds, which have those `lengths`. */
export function repeatedLevels(outer: Levels, { items: lengths }: IntList): Levels {
  const maxDefinition = outer.maxDefinition + 1;
  const maxRepetition = outer.maxRepetition + 1;
  const [definitions, repetitions] = [new LevelRuns(), new LevelRuns()];
  const [{ pairs }, { pairs: around }] = [outer.definitions, outer.repetitions];
  let run = -2;
  let left = 0;
  function keepRepetitions(places: number): void {
    for (let wanted = places; wanted > 0; ) {
      if (left === 0) run += 2;
      left ||= around[run + 1];
      const count = Math.min(left, wanted);
      repetitions.add(around[run], count);
      left -= count;
      wanted -= count;
    }
  }
  for (let at = 0, list = 0; at < pairs.length; at += 2) {
    if (pairs[at] !== outer.maxDefinition) {
      definitions.add(pairs[at], pairs[at + 1]);
      keepRepetitions(pairs[at + 1]);
      continue;
    }
    for (const end = list + pairs[at + 1]; list < end; list++) {
      const places = Math.max(lengths[list], 1);
      definitions.add(lengths[list] === 0 ? pairs[at] : maxDefinition, places);
      keepRepetitions(1);
      repetitions.add(maxRepetition, places - 1);
    }
  }
  return { definitions, repetitions, maxDefinition, maxRepetition };
}
