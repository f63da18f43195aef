import { atOnce } from '../core/wire/at-once.js';
import { seriesOf } from './archive-labels.js';

/** Which collections of a dump are asked for. */
export interface Choice {
  readonly collection?: string;
  /** A time series goes by its own name here, not by that of its buckets. */
  readonly include?: (name: string) => boolean;
  /** `collection` may name a time series, and then picks its buckets. */
  readonly picksBuckets?: boolean;
}

/** The names that the picked collection may have, the likelier first. In one `database`, a short name will do. */
export function spellingsOf(collection: string, database?: string): string[] {
  return database === undefined ? [collection] : [collection, `${database}.${collection}`];
}

/** Whether the documents that are stored under a name are asked for. */
export function isChosen(name: string, choice: Choice, database?: string): boolean {
  const { collection, include, picksBuckets } = choice;
  if (include !== undefined && !atOnce(include(seriesOf(name)), 'include')) return false;
  const isMeant = (each: string): boolean =>
    each === name || (picksBuckets === true && seriesOf(each) === seriesOf(name));
  return collection === undefined || spellingsOf(collection, database).some(isMeant);
}

/** `isChosen` for what a dump says about a collection, which a time series shares with its buckets. */
export function isConcerned(name: string, choice: Choice, database?: string): boolean {
  return isChosen(name, { ...choice, picksBuckets: true }, database);
}
