import type { Document } from '../document/document.js';

// The documents in which an archive describes itself and its collections.

/** What an archive says of a collection, in its listing or at the start of a block. */
export interface Label {
  name: string;
  kind: 'collection' | 'view' | 'time series';
  /** Marks the block that ends the collection. */
  isLast: boolean;
  /** In that block, the CRC-64 of all the collection's documents. */
  checksum: bigint | undefined;
}

export function readLabel(label: Document): Label {
  const [db, collection] = [label.getString('db'), label.getString('collection')];
  return {
    name: db === '' ? collection : `${db}.${collection}`,
    kind: kindOf(label.getString('metadata', '')),
    isLast: label.getBoolField('EOF'),
    checksum: label.has('CRC') ? label.getBigInt('CRC') : undefined,
  };
}

function kindOf(metadata: string): Label['kind'] {
  const options = metadata === '' ? undefined : optionsIn(metadata);
  if (options?.timeseries !== undefined) return 'time series';
  return options?.viewOn === undefined ? 'collection' : 'view';
}

function optionsIn(metadata: string): Record<string, unknown> | undefined {
  try {
    // Only names matter here, and a view's pipeline may hold operators that look like wrappers.
    return JSON.parse(metadata).options;
  } catch {
    // The documents can be read without their metadata.
    return undefined;
  }
}

/** Before server 8.3, the documents of a time series are in a collection of another name. */
export function hasBucketCollections(header: Document): boolean {
  const [major, minor] = header.getString('server_version', '').split('.').map(Number);
  return !(major > 8 || (major === 8 && minor >= 3));
}

export function bucketsOf(name: string): string {
  return name.replace('.', '.system.buckets.');
}
