import { BSONError } from '../core/wire/errors/bson-error.js';
import {
  bucketsOf,
  checkHasDocuments,
  type Label,
  noSuchCollection,
  seriesOf,
} from './archive-labels.js';
import { isChosen, isConcerned } from './chooser.js';
import { Crc64 } from './crc64.js';
import type { ReaderOptions } from './options.js';
import { Likeness } from './recovery/likeness.js';

/** Bounds what an archive can make us remember. */
const MAX_COLLECTIONS = 1_000_000;

/** A collection whose last block is still to come. */
export interface Unfinished {
  /** None for documents whose label was lost with the start of the archive. */
  readonly name: string | undefined;
  readonly isWanted: boolean;
  /** Of its documents so far; none when it is not to be checked, or some were skipped. */
  checksum: Crc64 | undefined;
  /** Made for the first block, when reading goes on after damage. */
  likeness?: Likeness;
}

/** The collections that an archive has told of so far. */
export class ArchiveContents {
  readonly unfinished = new Map<string, Unfinished>();
  private readonly options: ReaderOptions;
  private readonly listed = new Map<string, Label>();
  private hasWanted = false;

  constructor(options: ReaderOptions) {
    this.options = options;
  }

  /** A time series is taken to be in its buckets' collection, until a block has its own name. */
  list(label: Label): void {
    const { name, kind } = label;
    const { options } = this;
    if (name === options.collection) checkHasDocuments(label, name);
    label.storedAs = kind === 'time series' ? bucketsOf(name) : name;
    if (kind !== 'view') this.open(label.storedAs);
    this.listed.set(name, label);
    options.onCollection?.(name);
    options.onListed?.(label);
  }

  /** Takes the label of a block. */
  begin(name: string): Unfinished {
    const { collection, picksBuckets } = this.options;
    const series = this.listed.get(seriesOf(name));
    if (series?.kind !== 'time series') return this.open(name);
    if (series.storedAs !== name) this.unfinished.delete(bucketsOf(name));
    series.storedAs = name;
    const isMisnamed =
      collection !== undefined && collection !== name && seriesOf(collection) === series.name;
    if (isMisnamed && !picksBuckets) checkHasDocuments({ ...series, name: collection }, name);
    return this.open(name);
  }

  private open(name: string): Unfinished {
    const known = this.unfinished.get(name);
    if (known !== undefined) return known;
    if (this.listed.size + this.unfinished.size > 2 * MAX_COLLECTIONS)
      throw new BSONError('too-large', `An archive has more than ${MAX_COLLECTIONS} collections`);
    const isWanted = isChosen(name, this.options);
    const isChecked = isWanted && this.options.validate !== false;
    const opened = { name, isWanted, checksum: isChecked ? new Crc64() : undefined };
    this.hasWanted ||= isConcerned(name, { collection: this.options.collection });
    this.unfinished.set(name, opened);
    return opened;
  }

  checkHasWanted(): void {
    const { collection } = this.options;
    if (collection === undefined || this.hasWanted) return;
    throw noSuchCollection('archive', collection, [...this.listed.keys()]);
  }

  /**
   * The collection that a document most likely belongs to, when damage may have hidden its label.
   *
   * @param before The collection in whose block the damage starts, if it does.
   * @param remains The text just before the document, when the damage starts in a label.
   */
  ownerOf(
    bytes: Uint8Array,
    offset: number,
    before: Unfinished | undefined,
    remains: string,
  ): Unfinished | undefined {
    const odds = (each: Unfinished): number => {
      const parts = /^(?:([^.]*)\.)?(.*)$/s.exec(each.name ?? '')?.slice(1) ?? [];
      const traces = parts.filter((part) => remains.includes(`\0${part}\0`)).length;
      const fit = each.likeness?.score(bytes, offset) ?? 0.5;
      return traces + fit + (each === before ? 0.25 : 0);
    };
    let best: [Unfinished, number] | undefined;
    for (const each of this.unfinished.values()) {
      const score = odds(each);
      if (best === undefined || score > best[1]) best = [each, score];
    }
    return best?.[0];
  }

  learn(collection: Unfinished, bytes: Uint8Array, offset: number): void {
    collection.likeness ??= new Likeness();
    collection.likeness.learn(bytes, offset);
  }
}
