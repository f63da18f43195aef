import { Builder } from '../../core/document/builder.js';
import { Document } from '../../core/document/document.js';
import { bucketsOf, type Listed } from '../../stream/archive-labels.js';
import { type Choice, isChosen } from '../../stream/chooser.js';

/** Before server 3.0, a database kept its indexes as the documents of this collection. */
const OLD_INDEXES = '.system.indexes';
/** These say where and by which server an index was built, not what it is. */
const INCIDENTAL = ['v', 'ns', 'background'];

export interface Entry {
  /** None when the dump does not list it. */
  listed?: Listed;
  documents: number;
  bytes: number;
  /** By name. */
  readonly indexes: Map<string, Document>;
}

/** The collections of a dump, with their sizes, options and indexes. */
export class Catalog {
  readonly all = { documents: 0, bytes: 0 };
  readonly byName = new Map<string, Entry>();
  private readonly choice: Choice;
  private readonly database: string | undefined;

  /** It lists only the collections that are asked for. */
  constructor({ collection, include }: Choice, database: string | undefined) {
    this.choice = { collection, include };
    this.database = database;
  }

  readonly onListed = (listed: Listed): void => {
    if (!isChosen(listed.name, this.choice, this.database)) return;
    const entry = this.entryOf(listed.name);
    entry.listed = listed;
    for (const index of listed.indexes) addIndex(entry, documentOf(index));
  };

  readonly onDocument = (doc: Document, collection: string | undefined): void => {
    this.add(collection, 1, doc.objsize());
    if (collection === undefined || !isOldIndexes(collection) || !doc.valid()) return;
    // The database may have had another name.
    const owner = collection.replace(/\..*/s, '') + doc.getString('ns', '').replace(/^[^.]*/, '');
    const entry = this.byName.get(owner);
    if (entry !== undefined) addIndex(entry, doc);
  };

  add(collection: string | undefined, documents: number, bytes: number): void {
    this.all.documents += documents;
    this.all.bytes += bytes;
    if (collection === undefined) return;
    const entry = this.entryOf(collection);
    entry.documents += documents;
    entry.bytes += bytes;
  }

  /** The documents of a collection, or the buckets of a time series. */
  documentsOf(name: string): number {
    const parts = [name, bucketsOf(name)].map((each) => this.byName.get(each));
    return parts.reduce((sum, entry) => sum + (entry?.documents ?? 0), 0);
  }

  private entryOf(name: string): Entry {
    const known = this.byName.get(name);
    const entry = known ?? { documents: 0, bytes: 0, indexes: new Map() };
    if (known === undefined) this.byName.set(name, entry);
    return entry;
  }
}

export function isOldIndexes(collection: string): boolean {
  return collection.endsWith(OLD_INDEXES);
}

function addIndex({ indexes }: Entry, index: Document): void {
  const name = index.getString('name', '');
  if (!indexes.has(name)) indexes.set(name, inOrder(index, INCIDENTAL));
}

export function parseMetadata(text: string): Document {
  try {
    return Document.fromJSON(text, { lenient: true });
  } catch {
    // A view's pipeline may hold operators that look like wrappers. All of it is then plain JSON.
    return Document.from(JSON.parse(text));
  }
}

/** A part of some metadata, to compare. Each version of mongodump spells its numbers another way. */
export function documentOf(part: object): Document {
  return inOrder(parseMetadata(JSON.stringify(part)), []);
}

function inOrder(doc: Document, without: string[]): Document {
  const fields = doc.elems().filter(({ name }) => !without.includes(name));
  const built = new Builder();
  for (const field of fields.sort((a, b) => (a.name < b.name ? -1 : 1))) built.appendElement(field);
  return built.obj();
}
