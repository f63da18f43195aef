import { Document } from '../document/document.js';
import { BSONError, quote } from '../wire/errors.js';
import { maxSizeOf } from '../wire/limits.js';
import type { Collector } from './collector.js';
import { DumpSplitter } from './dump-splitter.js';
import type { ReadOptions } from './options.js';

// A `mongodump --archive` file, as mongo-tools' common/archive/spec.md defines it:
//
//   magic, header, a document for each collection, terminator,
//   then blocks of: a document naming a collection, some of its documents, terminator.
//
// A collection's last block is marked EOF. The CRC in it is not checked.

export const ARCHIVE_MAGIC = 0x8199_e26d | 0;
const TERMINATOR = -1;
/** Bounds what an archive can make us remember. */
const MAX_COLLECTIONS = 1_000_000;
const NAMES_SHOWN = 10;

type Place = 'magic' | 'header' | 'listing' | 'between' | 'block';

export class ArchiveSplitter extends DumpSplitter {
  private readonly options: ReadOptions;
  private readonly listed = new Set<string>();
  private readonly unfinished = new Set<string>();
  private place: Place = 'magic';
  private current = '';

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
    else if (this.isWanted(current))
      this.collector.addStored(frames.bytes, frames.offset, frames.start, current);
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
    if (place === 'header') return 'listing';
    const { name, isLast, hasData } = this.readLabel();
    if (place === 'listing') this.list(name, hasData);
    if (isLast || !hasData) this.unfinished.delete(name);
    else this.unfinished.add(name);
    if (this.listed.size + this.unfinished.size > 2 * MAX_COLLECTIONS) {
      throw frames.error('too-large', `An archive has more than ${MAX_COLLECTIONS} collections`);
    }
    this.current = name;
    return place === 'listing' ? 'listing' : 'block';
  }

  private readLabel(): { name: string; isLast: boolean; hasData: boolean } {
    const label = new Document(this.frames.bytes, this.frames.offset, false);
    try {
      const [db, collection] = [label.getString('db'), label.getString('collection')];
      // A view has no documents, and those of a time series are in a collection of another name.
      const hasData = !/"(?:viewOn|timeseries)"/.test(label.getString('metadata', ''));
      return {
        name: db === '' ? collection : `${db}.${collection}`,
        isLast: label.getBoolField('EOF'),
        hasData,
      };
    } catch (error) {
      if (!(error instanceof BSONError)) throw error;
      throw this.frames.error(
        'invalid-bson',
        `An archive's name for a collection is damaged: ${error.reason}`,
      );
    }
  }

  private list(name: string, hasData: boolean): void {
    if (!hasData && name === this.options.collection) {
      const buckets = name.replace('.', '.system.buckets.');
      const reason = `${quote(name)} is a view or a time series, and has no documents of its own; those of a time series are in ${quote(buckets)}`;
      throw new BSONError('invalid-argument', reason);
    }
    this.listed.add(name);
    this.options.onCollection?.(name);
  }

  private checkWantedIsListed(): void {
    const { collection } = this.options;
    if (collection === undefined || this.listed.has(collection)) return;
    if (this.listed.has(collection.replace('.system.buckets.', '.'))) return;
    const reason = `The archive has no collection ${quote(collection)}; it has ${namesOf(this.listed)}`;
    throw new BSONError('invalid-argument', reason);
  }

  private checkComplete(): void {
    const { place, unfinished } = this;
    if (place === 'magic' || (place === 'between' && unfinished.size === 0)) return;
    const what = unfinished.size === 0 ? 'a terminator' : `the end of ${namesOf(unfinished)}`;
    throw this.frames.error('truncated', `The archive ends before ${what}`);
  }
}

function namesOf(names: Set<string>): string {
  const shown = [...names].slice(0, NAMES_SHOWN).map(quote).join(', ') || 'none';
  return names.size > NAMES_SHOWN ? `${shown} and ${names.size - NAMES_SHOWN} more` : shown;
}
