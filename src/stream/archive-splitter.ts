import { BSONError, quote } from '../core/wire/errors/bson-error.js';
import { maxSizeOf } from '../core/wire/limits.js';
import { readInt32 } from '../core/wire/numbers.js';
import { LENGTH_SIZE } from '../core/wire/sizes.js';
import { readText } from '../core/wire/text/read-text.js';
import { ArchiveContents, type Unfinished } from './archive-contents.js';
import { type Label, namesOf, readLabel } from './archive-labels.js';
import type { Collector, ReadPart } from './collector.js';
import { countOf } from './counts.js';
import { DumpSplitter } from './dump-splitter.js';
import type { ReaderOptions } from './options.js';
import { CLUE_SIZE } from './recovery/dump-clues.js';
import { TERMINATOR } from './recovery/dump-search.js';
import { sampleNames } from './recovery/likeness.js';

// A `mongodump --archive` file, as mongo-tools' common/archive/spec.md defines it:
//
//   magic, header, a document for each collection, terminator,
//   then blocks of: a document naming a collection, some of its documents, terminator.
//
// A collection's last block is marked EOF, and has the checksum of its documents.

export const ARCHIVE_MAGIC = 0x8199_e26d | 0;
/** A terminator and the shortest label. Less damage than this hides no change of collection. */
const MIN_FRAMING_SIZE = 50;

type Place = 'magic' | 'header' | 'listing' | 'between' | 'block';

/** Where a document belongs that has these names, when damage has hidden what came before it. */
const FRAMING_NAMES: [RegExp, Place][] = [
  [/^db,collection,EOF,CRC$/, 'between'],
  [/^db,collection,metadata(?:,size)?(?:,type)?$/, 'listing'],
  [/^(?:concurrent_collections,)?version,server_version(?:,tool_version)?$/, 'header'],
];

/** It also reads a file whose start is lost, which may turn out to be a plain dump. */
export class ArchiveSplitter extends DumpSplitter {
  private readonly contents: ArchiveContents;
  private readonly unnamed: Unfinished;
  private readonly onHeader: ReaderOptions['onHeader'];
  /** How many documents were left out because nothing tells whose they are. */
  private unclaimed = 0;
  private place: Place = 'magic';
  private current: Unfinished;
  private isDamaged = false;
  private isFinished = false;

  /** @param start Where in the stream its first byte is. */
  constructor(collector: Collector, options: ReaderOptions, start = 0) {
    super(collector, maxSizeOf(options), true);
    this.window.base = start;
    this.contents = new ArchiveContents(options);
    this.onHeader = options.onHeader;
    const isWanted = options.collection === undefined && options.include === undefined;
    this.unnamed = { name: undefined, isWanted, checksum: undefined };
    this.current = this.unnamed;
  }

  override passOver(part: ReadPart, bytes: Uint8Array): boolean {
    const { checksum, isWanted } = this.current;
    const isSummed = part.checksum !== undefined;
    if (this.place !== 'block' || isSummed !== isWanted || !super.passOver(part, bytes))
      return false;
    if (part.checksum !== undefined) checksum?.append(part.checksum, part.size);
    return true;
  }

  protected override read(prefix: number): boolean {
    const { place } = this;
    if (place === 'magic') {
      if (prefix === ARCHIVE_MAGIC) return this.pass('header');
      if (!this.collector.recovers)
        throw this.error('invalid-bson', 'The input is not a mongodump archive');
      const fault = this.error('invalid-bson', 'The input does not start as a dump does');
      if (this.window.base + this.window.position === 0) return this.meet(fault);
      // What came before it was text, so a plain dump may start right here.
      [this.place, this.isDamaged] = ['block', true];
      this.collector.report(fault);
    }
    if (prefix !== TERMINATOR && prefix !== ARCHIVE_MAGIC) return super.read(prefix);
    if (prefix === ARCHIVE_MAGIC || place === 'header' || place === 'between')
      return this.meet(this.error('invalid-bson', 'An archive has a marker out of place'));
    if (place === 'listing' && !this.isDamaged) this.contents.checkHasWanted();
    return this.pass('between');
  }

  private pass(next: Place): true {
    this.window.position += LENGTH_SIZE;
    this.place = next;
    return true;
  }

  protected override take(size: number): BSONError | undefined {
    if (this.place !== 'block') return this.takeFraming();
    const { current, collector } = this;
    const { bytes, position } = this.window;
    if (!current.isWanted) {
      // Its length may be wrong, and so hide documents that are wanted.
      if (collector.recovers && !this.frame().valid())
        return this.error('invalid-bson', 'A document of another collection is damaged');
      if (current === this.unnamed) this.unclaimed++;
    } else {
      const fault = super.take(size, current.name);
      if (fault !== undefined) return fault;
      current.checksum?.add(bytes, position, position + size);
    }
    if (collector.recovers && current.likeness === undefined && this.frame().valid())
      this.contents.learn(current, bytes, position);
    return undefined;
  }

  protected override isDoubtful(size: number): boolean {
    return this.place === 'block' && super.isDoubtful(size);
  }

  private takeFraming(): BSONError | undefined {
    const { place, contents } = this;
    let label: Label | undefined;
    try {
      const frame = this.frame();
      frame.validate();
      if (place === 'header') this.onHeader?.(frame);
      else label = readLabel(frame);
    } catch (error) {
      if (!(error instanceof BSONError)) throw error;
      const what = place === 'header' ? 'header' : 'label for a collection';
      return this.error('invalid-bson', `An archive's ${what} is damaged: ${error.reason}`);
    }
    if (this.collector.recovers) this.search.known.restart(this.window.bytes, this.window.position);
    if (label && place === 'listing') contents.list(label);
    else if (label) this.beginBlock(label);
    this.place = place === 'between' ? 'block' : 'listing';
    return undefined;
  }

  private beginBlock({ name, isLast, checksum: stored }: Label): void {
    this.current = this.contents.begin(name);
    if (!isLast) return;
    this.contents.unfinished.delete(name);
    if (stored !== undefined && stored !== (this.current.checksum?.value() ?? stored)) {
      const reason = `The checksum of ${quote(name)} does not match: one of its documents, before this place, is damaged`;
      this.collector.report(this.error('invalid-bson', reason));
    }
  }

  protected override resume(fault: BSONError, isOneDocument: boolean): void {
    const wasInBlock = this.place === 'block';
    const isData = (wasInBlock && this.current.isWanted) || this.place === 'magic';
    const isSmall = isOneDocument || (fault.skipped ?? 0) < MIN_FRAMING_SIZE;
    this.isDamaged = true;
    this.current.checksum = undefined;
    this.place = this.placeOfNext();
    const doubt =
      this.place === 'block' && !(wasInBlock && isSmall) ? this.findOwner(wasInBlock, fault) : '';
    const error = new BSONError(fault.code, fault.reason + doubt, fault);
    if (isData) super.resume(error, isOneDocument);
    else this.collector.report(error);
  }

  private placeOfNext(): Place {
    const { bytes, position } = this.window;
    if (!this.isAtDocument()) return this.place === 'listing' ? 'listing' : 'block';
    const names = sampleNames(bytes, position).join();
    return FRAMING_NAMES.find(([pattern]) => pattern.test(names))?.[1] ?? 'block';
  }

  /** The search has brought in all of a document that it stopped at. */
  private isAtDocument(): boolean {
    const size = readInt32(this.window.bytes, this.window.position);
    return size > LENGTH_SIZE && this.window.has(size) && this.frame().valid();
  }

  /** Picks the collection of the documents that follow, and gives words for it when that is a guess. */
  private findOwner(wasInBlock: boolean, { skipped = 0 }: BSONError): string {
    const { contents, current } = this;
    if (!this.isAtDocument()) return '';
    const { bytes, position } = this.window;
    // Whether the bytes before the damage are still at hand depends on the chunks.
    const start = Math.max(position - Math.min(CLUE_SIZE, skipped), 0);
    const remains = wasInBlock ? '' : readText(bytes, start, position, true);
    const owner = contents.ownerOf(bytes, position, wasInBlock ? current : undefined, remains);
    this.current = owner ?? this.unnamed;
    this.current.checksum = undefined;
    return owner?.name === undefined || contents.unfinished.size < 2
      ? ''
      : `; the documents after it are taken to be of ${quote(owner.name)}`;
  }

  protected override finish(): false {
    if (this.isFinished) return false;
    this.isFinished = true;
    const { place, contents } = this;
    const names = [...contents.unfinished.keys()];
    if (this.unclaimed > 0) {
      const reason = `${countOf(this.unclaimed, 'document')} lost the name of their collection, and are left out; to get them, pick no collection and exclude none`;
      this.collector.report(new BSONError('truncated', reason));
    }
    if (this.isDamaged) contents.checkHasWanted();
    if (names.length > 0 || !(place === 'magic' || place === 'between' || this.isDamaged)) {
      const what = names.length === 0 ? 'a terminator' : `the end of ${namesOf(names)}`;
      this.collector.report(
        this.error('truncated', `The archive is truncated: it ends before ${what}`),
      );
    }
    return false;
  }
}
