import { CommandError } from '../../cli/arguments.js';
import { countOf, type Terminal } from '../../cli/terminal/terminal.js';
import { shellText } from '../../cli/terminal/text-table.js';
import { copyDocument } from '../../codec/encode.js';
import type { Document } from '../../document/document.js';
import type { Element } from '../../document/element.js';
import { nameOf } from '../../engine/file-errors.js';
import { type Source, startOf } from '../../engine/input/input-file.js';
import type { Inputs } from '../../engine/input/inputs.js';
import { foldEqualKeys } from '../../node/sort/fold-equal-keys.js';
import { endKey } from '../../node/sort/records.js';
import type { Runs } from '../../node/sort/runs.js';
import { writeKeyValue } from '../../order/key-encoding.js';
import { type Listed, seriesOf } from '../../stream/archive-labels.js';
import { ARCHIVE_MAGIC } from '../../stream/archive-splitter.js';
import type { ReadOptions } from '../../stream/options.js';
import { valueStart } from '../../wire/elements.js';
import { quote } from '../../wire/errors/bson-error.js';
import { FORMAT_MAX_SIZE } from '../../wire/limits.js';
import { findPath, NOT_FOUND } from '../../wire/lookup.js';
import { readInt32 } from '../../wire/numbers.js';
import { encodePath } from '../../wire/path.js';
import { BYTES, OFFSET } from '../../wire/raw.js';
import { copyValue } from '../../wire/raw-element.js';
import * as Type from '../../wire/type-codes.js';
import { Writer } from '../../wire/writer.js';
import { Catalog, isOldIndexes } from '../catalog.js';
import { checkingMetadata } from '../metadata-notices.js';
import { catalogPairs } from './catalog-pairs.js';

/** With the wrong key, every document would be reported. */
const MAX_REPORTS = 20;
const ID_KEY = ['_id'];
/** The server's own documents that have no `_id`: oplog entries, and indexes from before 3.0. */
const OTHER_KEYS = [
  { names: ['ts', 'op'], paths: ['ts'] },
  { names: ['key', 'ns', 'name'], paths: ['ns', 'name'] },
];

/** The documents that have one key, one from each side at most. */
export interface Pair {
  /** Empty unless both sides have several. */
  readonly collection: string;
  /** What it is, when it is no document: a kind of collection, or `'index'`. */
  readonly part?: string;
  readonly key: Element;
  readonly before: Document | undefined;
  readonly after: Document | undefined;
}

export interface PairingOptions {
  /** None for `_id`. */
  readonly paths: string[] | undefined;
  readonly filter: ReadOptions['filter'];
  readonly pick: ((doc: Document) => Document) | undefined;
}

/** For each side, its first two entries with a key, and how many it has. */
type Group = { entries: Document[]; count: number }[];

/** Pairs the documents of two sources by sorting them together. Each waits in an entry that says where it is from. */
export class Pairing {
  /** The documents that had no key, or one that is repeated. */
  unpaired = 0;
  private readonly runs: Runs;
  private readonly terminal: Terminal;
  private readonly options: PairingOptions;
  private readonly out = new Writer(FORMAT_MAX_SIZE);
  private names: string[] = [];
  private reports = 0;
  private catalogPairs: Pair[] = [];

  constructor(runs: Runs, terminal: Terminal, options: PairingOptions) {
    this.runs = runs;
    this.terminal = terminal;
    this.options = options;
  }

  async read(inputs: Inputs): Promise<void> {
    const { out } = this;
    const { sources, options } = inputs;
    const areDumps = await Promise.all(
      sources.map((source) => options.format === 'archive' || hasCollections(source)),
    );
    const isByCollection = options.collection === undefined && areDumps.every(Boolean);
    // The folders of two databases may have any names.
    const isByDatabase = sources.some(({ database }) => database === undefined);
    this.names = sources.map(({ name }) => nameOf(name));
    const catalogs = sources.map(({ database }) => new Catalog(options.collection, database));
    const sharedName = (side: number, name: string): string => {
      if (!isByCollection) return '';
      return seriesOf(name).slice(isByDatabase ? 0 : `${sources[side].database}.`.length);
    };
    for (const [side, source] of sources.entries()) {
      const checkMetadata = checkingMetadata(source, inputs);
      const onListed = (listed: Listed): void => {
        if (areDumps.every(Boolean)) checkMetadata(listed);
        catalogs[side].onListed(listed);
      };
      const onDocument: ReadOptions['onDocument'] = (doc, collection = '', number = 0) => {
        if (
          collection !== '' &&
          !areDumps[side] &&
          (areDumps[1 - side] || options.collection === undefined)
        ) {
          throw new CommandError(
            `${this.names[side]}: An archive from a pipe needs --input-format archive`,
          );
        }
        catalogs[side].onDocument(doc, collection);
        if (!isByCollection || !isOldIndexes(collection))
          this.add(doc, side, sharedName(side, collection), number);
      };
      // A file of one collection can be held against that collection of a dump.
      const picking = areDumps[1 - side] && !areDumps[side] ? { collection: undefined } : {};
      for await (const _ of inputs.readSource(source, {
        ...picking,
        filter: this.options.filter,
        onListed,
        onDocument,
      })) {
        await this.runs.add(out.written());
        out.position = 0;
      }
    }
    if (areDumps.every(Boolean)) this.catalogPairs = catalogPairs(catalogs, sharedName);
  }

  async *pairs(): AsyncIterableIterator<Pair[]> {
    const gather = (group: Group | undefined, entry: Document): Group => {
      const sides = group ?? this.names.map(() => ({ entries: [], count: 0 }));
      const side = sides[entry.getNumber('side')];
      if (side.count++ < 2) side.entries.push(entry);
      return sides;
    };
    yield this.catalogPairs;
    for await (const groups of foldEqualKeys(this.runs, gather))
      yield groups.flatMap((group) => this.pairOf(group));
  }

  private pairOf(group: Group): Pair[] {
    const [before, after] = group.map(({ entries }): Document | undefined => entries[0]);
    const [first] = group.flatMap(({ entries }) => entries);
    const [collection, key] = [first.getString('collection'), first.getField('key')];
    if (group.every(({ count }) => count < 2)) {
      return [
        { collection, key, before: before?.getDocument('doc'), after: after?.getDocument('doc') },
      ];
    }
    for (const [side, { entries, count }] of group.entries()) {
      this.unpaired += count;
      if (count < 2) continue;
      const numbers =
        entries.map((entry) => entry.getNumber('number')).join(', ') + (count > 2 ? ', …' : '');
      this.report(
        side,
        collection,
        `${countOf(count, 'document')} have the key ${shellText(key, {})} (documents ${numbers})`,
      );
    }
    return [];
  }

  private report(side: number, collection: string, message: string): void {
    if (this.reports++ < MAX_REPORTS)
      this.terminal.complain([this.names[side], collection, message].filter(Boolean).join(': '));
  }

  private add(doc: Document, side: number, collection: string, number: number): void {
    const { out } = this;
    const { paths: asked = ID_KEY, pick } = this.options;
    const { [BYTES]: bytes, [OFFSET]: offset } = doc;
    const placeOf = (path: string): number => findPath(bytes, offset, encodePath(path));
    const found = asked.map(placeOf);
    const paths = (found[0] === NOT_FOUND && otherKeyOf(doc)) || asked;
    const places = paths === asked ? found : paths.map(placeOf);
    if (places.includes(NOT_FOUND)) {
      this.unpaired++;
      this.report(
        side,
        collection,
        `Document ${number} has no ${quote(paths[places.indexOf(NOT_FOUND)])}`,
      );
      return;
    }
    const shown = pick ? pick(doc) : doc;
    const key = out.open();
    out.cstring(collection);
    for (const at of places) writeKeyValue(out, bytes, bytes[at], valueStart(bytes, at));
    endKey(out, key);

    const entry = out.open();
    out.setType(out.field('side'), Type.INT32);
    out.int32(side);
    out.setType(out.field('number'), Type.INT64);
    out.int64(number);
    out.setType(out.field('collection'), Type.STRING);
    out.string(collection);
    if (places.length === 1)
      out.setType(out.field('key'), copyValue(out, bytes, offset, places[0]));
    else {
      out.setType(out.field('key'), Type.DOCUMENT);
      const values = out.open();
      for (const [index, at] of places.entries())
        out.setType(out.field(paths[index]), copyValue(out, bytes, offset, at));
      out.close(values);
    }
    out.setType(out.field('doc'), copyDocument(out, shown));
    out.close(entry);
  }
}

async function hasCollections({ name, listed }: Source): Promise<boolean> {
  const sample = listed ? undefined : (await startOf(name))?.sample;
  return listed !== undefined || (sample !== undefined && readInt32(sample, 0) === ARCHIVE_MAGIC);
}

function otherKeyOf(doc: Document): string[] | undefined {
  if (doc.hasField('_id')) return undefined;
  return OTHER_KEYS.find(({ names }) => names.every((name) => doc.hasField(name)))?.paths;
}
