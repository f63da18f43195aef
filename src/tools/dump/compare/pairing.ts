import { copyDocument } from '../../../core/codec/encode.js';
import type { Document } from '../../../core/document/document.js';
import type { Element } from '../../../core/document/element.js';
import { writeKeyValue } from '../../../core/order/key-encoding.js';
import { valueStart } from '../../../core/wire/elements.js';
import { BSONError, quote } from '../../../core/wire/errors/bson-error.js';
import { findPath, NOT_FOUND } from '../../../core/wire/lookup.js';
import { encodePath } from '../../../core/wire/path.js';
import { bytesOf, OFFSET } from '../../../core/wire/raw.js';
import { copyValue } from '../../../core/wire/raw-element.js';
import * as Type from '../../../core/wire/type-codes.js';
import { countOf } from '../../../stream/counts.js';
import type { Reporter } from '../../engine/reporter.js';
import { shellText } from '../../engine/shell-text.js';
import { endKey } from '../../files/sort/records.js';
import { foldEqualKeys, Runs } from '../../files/sort/runs.js';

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

export function kindOf({ before, after }: Pair): 'added' | 'removed' | 'changed' {
  return before === undefined ? 'added' : after === undefined ? 'removed' : 'changed';
}

export interface PairingOptions {
  /** None for `_id`. */
  readonly paths?: string[];
  readonly pick?: (doc: Document) => Document;
  readonly memory?: number;
  /** Hears of a document that has no key, or one that is repeated. */
  readonly reporter: Reporter;
  /** What it calls each side. */
  readonly names: readonly string[];
}

/** For each side, its first two entries with a key, and how many it has. */
type Group = { entries: Document[]; count: number }[];

/** Pairs the documents of two sides by sorting them together. Each waits in an entry that says where it is from. */
export class Pairing {
  /** The documents that had no key, or one that is repeated. */
  unpaired = 0;
  /** The pairs that had the same bytes. */
  same = 0;
  readonly runs: Runs;
  private readonly options: PairingOptions;
  private told = 0;

  constructor(options: PairingOptions) {
    this.runs = new Runs({ memory: options.memory });
    this.options = options;
  }

  /** The pairs that differ, in the order of their keys. */
  async *differences(): AsyncIterableIterator<Pair[]> {
    const gather = (group: Group | undefined, entry: Document): Group => {
      const sides = group ?? [0, 1].map(() => ({ entries: [], count: 0 }));
      const side = sides[entry.getNumber('side')];
      if (side.count++ < 2) side.entries.push(entry);
      return sides;
    };
    for await (const groups of foldEqualKeys(this.runs, gather)) {
      const pairs = groups.flatMap((group) => this.pairOf(group));
      const found = pairs.filter(({ before, after }) => !(before && after?.woEqual(before)));
      this.same += pairs.length - found.length;
      if (found.length > 0) yield found;
    }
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
      const message = `${countOf(count, 'document')} have the key ${shellText(key)} (documents ${numbers})`;
      this.tell(message, side, collection);
    }
    return [];
  }

  private tell(message: string, side: number, collection: string): void {
    const { reporter, names } = this.options;
    // With the wrong key, every document would be reported.
    if (this.told++ >= (reporter.listener.maxNotices ?? Number.POSITIVE_INFINITY)) return;
    const parts = [names[side], collection, message].filter(Boolean);
    reporter.leftOut(new BSONError('invalid-value', parts.join(': ')));
  }

  add(doc: Document, side: number, collection: string, number: number): void {
    const out = this.runs.waiting;
    const { paths: asked = ID_KEY, pick } = this.options;
    const [bytes, offset] = [bytesOf(doc), doc[OFFSET]];
    const placeOf = (path: string): number => findPath(bytes, offset, encodePath(path));
    const found = asked.map(placeOf);
    const paths = (found[0] === NOT_FOUND && otherKeyOf(doc)) || asked;
    const places = paths === asked ? found : paths.map(placeOf);
    if (places.includes(NOT_FOUND)) {
      this.unpaired++;
      const missing = quote(paths[places.indexOf(NOT_FOUND)]);
      this.tell(`Document ${number} has no ${missing}`, side, collection);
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

function otherKeyOf(doc: Document): string[] | undefined {
  if (doc.hasField('_id')) return undefined;
  return OTHER_KEYS.find(({ names }) => names.every((name) => doc.hasField(name)))?.paths;
}
