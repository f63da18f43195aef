import { Buffer } from 'node:buffer';
import { BSONError, quote } from '../../core/wire/errors/bson-error.js';
import { type Listed, readMetadata } from '../../stream/archive-labels.js';
import { readSmallFile } from '../files/read-file.js';

/** The server keeps a collection's options and indexes in documents of at most 16 MiB. */
const MAX_METADATA_SIZE = 0x400_0000;

/** What a `.metadata.json` file says. The documents can be read without it, so damage is no error. */
export async function readMetadataFile(path: string): Promise<Listed> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const chunk of readSmallFile(path)) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > MAX_METADATA_SIZE) break;
    }
  } catch (error) {
    if (!(error instanceof BSONError)) throw error;
    size = 0;
  }
  const listed = readMetadata(new TextDecoder().decode(Buffer.concat(chunks)));
  return { ...listed, metadataPath: path, isUnreadable: listed.isUnreadable || size === 0 };
}

export function damagedMetadata(collection?: string): BSONError {
  const owner = collection === undefined ? '' : ` of ${quote(collection)}`;
  return new BSONError('invalid-json', `The metadata${owner} is truncated or damaged`);
}
