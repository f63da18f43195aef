import type { Document } from '../core/document/document.js';
import { isPlainObject } from '../core/wire/built-ins.js';
import { BSONError, quote } from '../core/wire/errors/bson-error.js';

// What a dump says of itself and its collections.

const NAMES_SHOWN = 10;

/** A collection of an archive or a dump folder. */
export interface Listed {
  name: string;
  kind: 'collection' | 'view' | 'time series';
  /** Its options, such as a view's pipeline, as the metadata has them. */
  options: Record<string, unknown>;
  /** The specifications of its indexes. */
  indexes: Record<string, unknown>[];
  /** Its metadata as the dump has it; empty when there is none. */
  metadata: string;
  /** In a folder, the file of that. */
  metadataPath?: string;
  /** In an archive that has been read, the name that its documents went by. */
  storedAs?: string;
  /** Its metadata is there, but cannot be read. */
  isUnreadable: boolean;
  /** A dump folder has its metadata, but not its documents. */
  isLost?: boolean;
}

/** What an archive says of a collection, in its listing or at the start of a block. */
export interface Label extends Listed {
  /** Marks the block that ends the collection. */
  isLast: boolean;
  /** In that block, the CRC-64 of all the collection's documents. */
  checksum: bigint | undefined;
}

export function readLabel(label: Document): Label {
  const [db, collection] = [label.getString('db'), label.getString('collection')];
  return {
    ...readMetadata(label.getString('metadata', '')),
    name: db === '' ? collection : `${db}.${collection}`,
    isLast: label.getBoolField('EOF'),
    checksum: label.has('CRC') ? label.getBigInt('CRC') : undefined,
  };
}

/** What a collection's metadata says. The name has no database, and is empty in older dumps. */
export function readMetadata(metadata: string): Listed {
  const about = metadata === '' ? {} : parsed(metadata);
  const { indexes, collectionName } = fieldsOf(about);
  const options = fieldsOf(fieldsOf(about).options);
  const { timeseries, viewOn } = options;
  return {
    name: typeof collectionName === 'string' ? collectionName : '',
    kind: timeseries !== undefined ? 'time series' : viewOn === undefined ? 'collection' : 'view',
    options,
    indexes: Array.isArray(indexes) ? indexes.map(fieldsOf) : [],
    metadata,
    isUnreadable: typeof about !== 'object',
  };
}

function fieldsOf(value: unknown): Record<string, unknown> {
  return isPlainObject(value) ? value : {};
}

function parsed(metadata: string): unknown {
  try {
    // A view's pipeline may hold operators that look like wrappers.
    return JSON.parse(metadata);
  } catch {
    // The documents can be read without their metadata.
    return undefined;
  }
}

/** Refuses to pick a collection that has no documents under its own name; they are in `stored`. */
export function checkHasDocuments({ name, kind }: Listed, stored: string): void {
  if (kind === 'view') {
    throw new BSONError('invalid-argument', `${quote(name)} is a view, and has no documents`);
  }
  if (stored !== name) {
    const reason = `${quote(name)} is a time series, whose documents are in ${quote(stored)}; the measurements option unpacks those`;
    const mentions = [
      { option: 'measurements', words: 'the measurements option', sentence: reason },
    ];
    throw new BSONError('invalid-argument', reason, { mentions });
  }
}

export function noSuchCollection(holder: string, wanted: string, names: string[]): BSONError {
  const reason = `The ${holder} has no collection ${quote(wanted)}; it has ${namesOf(names)}`;
  return new BSONError('invalid-argument', reason);
}

export function namesOf(names: string[]): string {
  const shown = names.slice(0, NAMES_SHOWN).map(quote).join(', ') || 'none';
  return names.length > NAMES_SHOWN ? `${shown} and ${names.length - NAMES_SHOWN} more` : shown;
}

export function bucketsOf(name: string): string {
  return name.replace('.', '.system.buckets.');
}

/** The time series whose buckets have that name; any other name stays as it is. */
export function seriesOf(name: string): string {
  return name.replace(/^([^.]*\.)system\.buckets\./, '$1');
}
