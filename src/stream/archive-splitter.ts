import { Document } from '../document/document.js';
import { BSONError, quote } from '../wire/errors/bson-error.js';
import { maxSizeOf } from '../wire/limits.js';
import {
  bucketsOf,
  checkHasDocuments,
  hasBucketCollections,
  type Label,
  namesOf,
  noSuchCollection,
  readLabel,
} from './archive-labels.js';
import type { Collector } from './collector.js';
import { Crc64 } from './crc64.js';
import { DumpSplitter } from './dump-splitter.js';
import type { ReadOptions } from './options.js';

// A `mongodump --archive` file, as mongo-tools' common/archive/spec.md defines it:
//
//   magic, header, a document for each collection, terminator,
//   then blocks of: a document naming a collection, some of its documents, terminator.
//
// A collection's last block is marked EOF, and has the checksum of its documents.

export const ARCHIVE_MAGIC = 0x8199_e26d | 0;
const TERMINATOR = -1;
/** Bounds what an archive can make us remember. */
const MAX_COLLECTIONS = 1_000_000;

type Place = 'magic' | 'header' | 'listing' | 'between' | 'block';

export class ArchiveSplitter extends DumpSplitter {
  private readonly options: ReadOptions;
  private readonly listed = new Set<string>();
  /** The collections whose last block is still to come, each with its checksum so far. */
  private readonly unfinished = new Map<string, Crc64>();
  private place: Place = 'magic';
  private current = '';
  /** The checksum of the current collection, when it is to be checked. */
  private checksum: Crc64 | undefined;
  private hasBuckets = true;
  private isWantedListed = false;

  constructor(collector: Collector, options: ReadOptions) {
    super(collector, maxSizeOf(options), [ARCHIVE_MAGIC, TERMINATOR]);
    this.options = options;
  }

  override step(): boolean {
    const { frames, current } = this;
    if (!frames.next()) {
      if (frames.isEnded) this.checkComplete();
      return false;
    }
    if (this.place !== 'block' || frames.prefix < 0) this.place = this.readFraming();
    else if (this.isWanted(current)) {
      this.checksum?.add(frames.bytes, frames.offset, frames.offset + frames.prefix);
      this.addFrame(current);
    }
    return true;
  }

  private isWanted(name: string): boolean {
    return (this.options.collection ?? name) === name;
  }

  /** Takes in a frame that is not data, and gives the place after it. */
  private readFraming(): Place {
    const { frames, place } = this;
    if (place === 'magic') {
      if (frames.prefix === ARCHIVE_MAGIC) return 'header';
      throw frames.error('invalid-bson', 'The input is not a mongodump archive');
    }
    if (frames.prefix === TERMINATOR && (place === 'listing' || place === 'block')) {
      if (place === 'listing') this.checkWantedIsListed();
      return 'between';
    }
    if (frames.prefix < 0) {
      throw frames.error('invalid-bson', 'An archive has a marker out of place');
    }
    if (place === 'header') this.hasBuckets = this.readFrame(hasBucketCollections);
    else if (place === 'listing') this.list(this.readFrame(readLabel));
    else this.beginBlock(this.readFrame(readLabel));
    if (this.listed.size + this.unfinished.size > 2 * MAX_COLLECTIONS) {
      throw frames.error('too-large', `An archive has more than ${MAX_COLLECTIONS} collections`);
    }
    return place === 'between' ? 'block' : 'listing';
  }

  private readFrame<T>(read: (doc: Document) => T): T {
    const { frames } = this;
    try {
      return read(new Document(frames.bytes, frames.offset, false));
    } catch (error) {
      if (!(error instanceof BSONError)) throw error;
      const what = this.place === 'header' ? 'header' : 'label for a collection';
      throw frames.error('invalid-bson', `An archive's ${what} is damaged: ${error.reason}`);
    }
  }

  private list(label: Label): void {
    const { name, kind } = label;
    const { collection } = this.options;
    const stored = kind === 'time series' && this.hasBuckets ? bucketsOf(name) : name;
    if (name === collection) checkHasDocuments(label, stored);
    if (stored === collection) this.isWantedListed = true;
    if (kind !== 'view') this.unfinished.set(stored, new Crc64());
    this.listed.add(name);
    this.options.onCollection?.(name);
    this.options.onListed?.(label);
  }

  private beginBlock({ name, isLast, checksum: stored }: Label): void {
    const checksum = this.unfinished.get(name) ?? new Crc64();
    const isChecked = this.options.validate !== false && this.isWanted(name);
    this.current = name;
    this.checksum = isChecked ? checksum : undefined;
    if (isLast) this.unfinished.delete(name);
    else this.unfinished.set(name, checksum);
    if (isLast && isChecked && stored !== undefined && stored !== checksum.value()) {
      const reason = `The checksum of ${quote(name)} does not match: one of its documents, before this place, is damaged`;
      this.collector.report(this.frames.error('invalid-bson', reason));
    }
  }

  private checkWantedIsListed(): void {
    const { collection } = this.options;
    if (collection === undefined || this.isWantedListed) return;
    throw noSuchCollection('archive', collection, [...this.listed]);
  }

  private checkComplete(): void {
    const { place, unfinished } = this;
    if (place === 'magic' || (place === 'between' && unfinished.size === 0)) return;
    const what =
      unfinished.size === 0 ? 'a terminator' : `the end of ${namesOf([...unfinished.keys()])}`;
    throw this.frames.error('truncated', `The archive ends before ${what}`);
  }
}
