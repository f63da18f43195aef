import { join } from 'node:path';
import { BSONError, quote } from '../../core/wire/errors/bson-error.js';

// How `mongodump` names a collection's files. A name is escaped as in a URL's query. One past 238 bytes
// is cut, and ends in %24 and its SHA-1.

const MAX_STEM_SIZE = 238;
const KEPT_SIZE = 208;

export const OPLOG = 'oplog';

export async function stemOf(collection: string): Promise<string> {
  const escaped = encodeURIComponent(collection)
    .replace(/[!'()*]/g, (char) => `%${char.charCodeAt(0).toString(16).toUpperCase()}`)
    .replaceAll('%20', '+');
  if (escaped.length <= MAX_STEM_SIZE) return escaped;
  const { createHash } = await import('node:crypto');
  const hash = createHash('sha1').update(collection).digest('base64url');
  return `${escaped.slice(0, KEPT_SIZE)}%24${hash}`;
}

export function unescaped(stem: string): string {
  try {
    return decodeURIComponent(stem.replaceAll('+', ' '));
  } catch {
    // The oldest dumps escape nothing.
    return stem;
  }
}

/** Where the files of `db.name` lie in a dump, with no ending. No name leads outside it. */
export async function placeOf(name: string): Promise<string> {
  if (name === OPLOG) return name;
  const [, database, collection] = /^([^./\\:\0]+)\.(.+)$/s.exec(name) ?? [];
  if (database === undefined) {
    const reason = `The database of ${quote(name)} has a name that no server allows, and no folder can have`;
    throw new BSONError('invalid-name', reason);
  }
  return join(database, await stemOf(collection));
}
