import { basename, resolve } from 'node:path';
import type { ReadChange } from '../../../change/change.js';
import { databaseOf } from '../../../change/oplog-entry.js';
import { Document } from '../../../core/document/document.js';
import { compareBytes, copyOf } from '../../../core/wire/bytes.js';
import { BSONError, quote } from '../../../core/wire/errors/bson-error.js';
import { readInt32 } from '../../../core/wire/numbers.js';
import { PLACE } from '../../../core/wire/raw-element.js';
import { encodeBytes } from '../../../core/wire/runtime.js';
import { BINARY_HEADER_SIZE } from '../../../core/wire/sizes.js';
import * as Type from '../../../core/wire/type-codes.js';
import { bucketsOf, seriesOf } from '../../../stream/archive-labels.js';
import type { CollectionFile, DumpContents } from '../contents.js';
import { OPLOG } from '../names.js';
import { Definition } from './definition.js';
import { ROUTE } from './shards.js';

/** One collection or view, from when it was made until it is dropped, under any names. */
export interface Life {
  readonly id: number;
  /** What the oplog calls it now; none once it is dropped. A time series may go by its buckets' name. */
  name: string | undefined;
  definition: Definition;
  /** What the dump lists it as, if it does. */
  readonly listedAs?: string;
  /** The name of the folder that it lies in. */
  readonly folder?: string;
  readonly file?: CollectionFile;
  /** Some of its documents are changed. */
  isWritten?: boolean;
  /** It has had an insert, and the oplog has no sign that its server logs what falls out of a capped collection. */
  hasUnloggedDeletes?: boolean;
  /** Neither the dump nor the oplog has its start. */
  isIncomplete?: boolean;
}

export type Living = Life & { name: string };

/** What a dump calls its documents. That of the newest servers has no special name for buckets. */
export function storedNameOf({ name, listedAs, file }: Living): string {
  return file && seriesOf(name) === listedAs ? file.collection : name;
}

/** Commands that change nothing that a dump keeps. */
const UNKEPT = ['startIndexBuild', 'dbCheck', 'dropIdent', 'setMultikeyMetadata'];
/** The server's own state, which a dump has only in part. */
const INTERNAL = /^(?:config|local)(?:\.|$)|^__mdb_internal|^admin\.system\.keys$/;
const VIEWS = '.system.views';

/**
 * A dump's collections, as commands make, change, rename and drop them.
 *
 * An oplog may start before the dump, when a name was another collection's. So one whose UUID is in the dump
 * is known by that, and any other by its name.
 */
export class Collections {
  /** Some change was to a database that the dump can have. */
  isConcerned = false;
  private readonly byUuid = new Map<string | undefined, Life>();
  private readonly byName = new Map<string, Life>();
  private readonly database: string | undefined;
  private count = 0;

  /** @param database Set when the dump is the folder of that database, which has no place for others. */
  constructor({ listed, files }: DumpContents, database: string | undefined) {
    this.database = database;
    const filesByName = new Map(files.map((file) => [seriesOf(file.collection), file]));
    const described = new Map(listed.map((each) => [each.name, each]));
    for (const listedAs of new Set([...described.keys(), ...filesByName.keys()])) {
      const [file, about] = [filesByName.get(listedAs), described.get(listedAs)];
      const definition = Definition.fromMetadata(
        about?.isUnreadable === false ? about.metadata : '',
      );
      // A time series with no UUID is a view of its buckets, whatever the dump calls their file.
      const isView = about?.kind === 'time series' && definition.uuid === undefined;
      const name = isView ? bucketsOf(seriesOf(listedAs)) : (file?.collection ?? listedAs);
      const folder = about?.metadataPath && basename(resolve(about.metadataPath, '..'));
      const life = { id: this.count++, name, definition, listedAs, folder, file };
      if (listedAs === OPLOG) continue;
      if (definition.uuid === undefined) this.byName.set(life.name, life);
      else this.byUuid.set(definition.uuid, life);
    }
  }

  /** Those that are there in the end, in the order of their names. */
  living(): Living[] {
    const all = [...this.byUuid.values(), ...this.byName.values()];
    const living = all.flatMap((life) =>
      life.name === undefined ? [] : Object.assign(life, { name: life.name }),
    );
    living.sort((a, b) => (a.name < b.name ? -1 : 1));
    const twin = living.find(({ name }, index) => name === living[index - 1]?.name);
    if (twin === undefined) return living;
    const reason = `The oplog's ${quote(twin.name)} has another UUID than the dump's, so it is of another server, or ends before the dump began; ${ROUTE}`;
    throw new BSONError('invalid-value', reason);
  }

  /** Takes a command. For a change to a document, gives the collection that is to get it, if any. */
  take(change: ReadChange): Life | undefined {
    const { kind, collection } = change;
    const life = this.find(change);
    const isOutside = this.database !== undefined && databaseOf(collection) !== this.database;
    if (life?.listedAs !== undefined && life.name !== collection) checkDatabase(life, change);
    this.isConcerned ||= !isOutside;
    if (life === undefined && (isOutside || INTERNAL.test(collection))) return undefined;
    if (collection.endsWith(VIEWS)) this.changeViews(change);
    else if (kind === 'drop') this.drop(life);
    else if (kind === 'rename') this.rename(change, life);
    else if (kind === 'other') this.command(change, life);
    else return written(life ?? this.addIncomplete(collection), kind);
    return undefined;
  }

  private find(
    { collection, entry }: Pick<ReadChange, 'collection' | 'entry'>,
    field = 'ui',
  ): Life | undefined {
    const uuid = uuidAt(entry, field);
    const life = this.byUuid.get(uuid) ?? this.byName.get(collection);
    return (
      life ?? (uuid ? undefined : [...this.byUuid.values()].find(({ name }) => name === collection))
    );
  }

  private add(name: string, definition: Definition): Life {
    const life = { id: this.count++, name, definition };
    this.byName.set(name, life);
    return life;
  }

  private addIncomplete(name: string): Life {
    return Object.assign(this.add(name, Definition.fromCreate(Document.from({}), undefined)), {
      isIncomplete: true,
    });
  }

  private drop(life: Life | undefined): void {
    if (life?.name === undefined) return;
    if (this.byName.get(life.name) === life) this.byName.delete(life.name);
    life.name = undefined;
  }

  private rename({ to = '', entry }: ReadChange, life: Life | undefined): void {
    // Only the UUID of a target can say that it is one of the dump's, unless the entry has no UUID at all.
    const isNamed = entry.hasField('ui') && uuidAt(entry, 'o.dropTarget') === undefined;
    const target = isNamed
      ? this.byName.get(to)
      : this.find({ collection: to, entry }, 'o.dropTarget');
    if (life === undefined) {
      // Without its source, the oplog is being replayed over its own result, or the dump lacks that collection.
      if (target?.listedAs !== undefined && !entry.getElement('o.dropTarget').trueValue()) return;
      this.drop(target);
      this.addIncomplete(to);
      return;
    }
    if (target !== life) this.drop(target);
    this.drop(life);
    life.name = to;
    if (this.byUuid.get(life.definition.uuid) !== life) this.byName.set(to, life);
  }

  private command({ collection, body, entry }: ReadChange, life: Life | undefined): void {
    const name = entry.getString('op') === 'c' ? body.firstElement().name : '';
    const built = (): Document[] => body.getObjectField('indexes').vals('document');
    if (name === 'create' && life) life.name ??= collection;
    else if (name === 'create')
      this.add(collection, Definition.fromCreate(body, uuidAt(entry, 'ui')));
    else if (name === 'dropDatabase')
      for (const each of this.inDatabase(collection)) this.drop(each);
    else if (name === 'createIndexes')
      life?.definition.addIndex(body.getDocument('spec', body.remove(name)));
    else if (name === 'commitIndexBuild')
      for (const index of built()) life?.definition.addIndex(index);
    else if (name === 'abortIndexBuild')
      for (const index of built()) life?.definition.dropIndex(index.getString('name'));
    else if (name === 'dropIndexes' || name === 'deleteIndexes')
      life?.definition.dropIndex(body.getString('index'));
    else if (name === 'collMod') modify(life, body);
    else if (!UNKEPT.includes(name)) {
      const what = name ? `command ${quote(name)}` : `operation ${quote(entry.getString('op'))}`;
      throw new BSONError(
        'unknown-field',
        `What the ${what} does is not known, so the replay has to stop before it`,
      );
    }
  }

  private inDatabase(database: string): Life[] {
    return [...this.byUuid.values(), ...this.byName.values()].filter(({ name }) =>
      name?.startsWith(`${database}.`),
    );
  }

  /** The server keeps each view as a document, and the oplog has only the changes to that. */
  private changeViews(change: ReadChange): void {
    const { kind, id, collection } = change;
    if (kind === 'drop')
      for (const life of this.inDatabase(collection.slice(0, -VIEWS.length)))
        if (life.definition.isView()) this.drop(life);
    if (id.eoo()) return;
    const name = String(id.value());
    const old = this.byName.get(name);
    const view = change.apply(old?.definition.options);
    if (old?.definition.isView()) this.drop(old);
    // A time series has a view too, but it is made and dropped with its buckets.
    if (view === undefined || view.getStringField('viewOn').startsWith('system.buckets.')) return;
    this.add(name, Object.assign(new Definition(view.remove('_id'), []), { isChanged: true }));
  }
}

function written(life: Life, kind: ReadChange['kind']): Life {
  life.isWritten = true;
  if (kind === 'insert') life.hasUnloggedDeletes ??= true;
  if (kind === 'delete') life.hasUnloggedDeletes = false;
  return life;
}

/** Only a server that logs those deletes can change a cap, and it leaves the documents until the next insert. */
function modify(life: Life | undefined, command: Document): void {
  life?.definition.modify(command);
  if (life && (command.hasField('cappedSize') || command.hasField('cappedMax')))
    life.hasUnloggedDeletes = false;
}

/** A collection keeps its UUID only within its database. So under another, the dump's folder has been renamed. */
function checkDatabase(
  { listedAs = '', folder, definition }: Life,
  { collection, entry }: ReadChange,
): void {
  const [ours, its] = [folder || databaseOf(listedAs), databaseOf(collection)];
  if (ours === its || definition.uuid === undefined || definition.uuid !== uuidAt(entry, 'ui'))
    return;
  const reason = `The dump's ${quote(listedAs)} is in the database ${quote(its)}; give its folder that name`;
  throw new BSONError('invalid-value', reason);
}

/** Most entries are of the same collection as the one before. */
let lastUuid: { bytes: Uint8Array; text: string } = { bytes: new Uint8Array(0), text: '' };

function uuidAt(entry: Document, path: string): string | undefined {
  const element = entry.getElement(path);
  if (element.type !== Type.BINARY) return undefined;
  const { bytes, value } = element[PLACE];
  const start = value + BINARY_HEADER_SIZE;
  const end = start + readInt32(bytes, value);
  if (compareBytes(bytes, start, end, lastUuid.bytes, 0, lastUuid.bytes.length) !== 0)
    lastUuid = { bytes: copyOf(bytes, start, end), text: encodeBytes(bytes, start, end, 'hex') };
  return lastUuid.text;
}
