import { isUint8Array } from '../../core/wire/built-ins.js';
import { Cursor } from '../../core/wire/cursor.js';
import { unlessFault } from '../../core/wire/errors/fault.js';
import { findPath, NOT_FOUND, valueAfter } from '../../core/wire/lookup.js';
import { encodePath } from '../../core/wire/path.js';
import * as Type from '../../core/wire/type-codes.js';
import type { DriverCursor } from './driver-cursor.js';

// All that we know of the driver's private state. It is checked against the public calls each time,
// and what does not look as expected is declined.

const BATCH_PATHS = ['cursor.firstBatch', 'cursor.nextBatch'];

interface PrivateState {
  /** The last reply, from which the cursor hands out documents. */
  readonly documents?: { toBytes?(): unknown; clear?(): void } | null;
  readonly signal?: { readonly aborted?: boolean };
}

/** Documents that lie in one buffer, in the order of their offsets. */
export interface Reply {
  readonly bytes: Uint8Array;
  readonly offsets: number[];
}

/** Whether `map` was called, which `readBufferedDocuments` ignores. Older drivers keep it under a symbol. */
export function isMapped(cursor: DriverCursor): boolean {
  return Reflect.ownKeys(cursor).some(
    (key) => String(key).includes('transform') && typeof Reflect.get(cursor, key) === 'function',
  );
}

/** Whether the cursor's `signal` was aborted, after which `hasNext` throws its reason. */
export function isAborted(cursor: DriverCursor & PrivateState): boolean {
  return cursor.signal?.aborted === true;
}

/**
 * Takes all the buffered documents where they lie in the server's reply, or declines and takes none.
 *
 * @param first What `readBufferedDocuments(1)` has just given. It is the first of the result.
 */
export function takeReply(cursor: DriverCursor & PrivateState, first: unknown): Reply | undefined {
  const reply = cursor.documents;
  if (typeof reply?.toBytes !== 'function' || typeof reply.clear !== 'function') return undefined;
  const bytes = reply.toBytes();
  if (!isUint8Array(bytes) || !isUint8Array(first) || first.buffer !== bytes.buffer)
    return undefined;

  const start = first.byteOffset - bytes.byteOffset;
  const offsets = unlessFault(() => offsetsFrom(bytes, start));
  if (offsets?.[0] !== start || offsets.length !== cursor.bufferedCount() + 1) return undefined;
  reply.clear();
  return cursor.bufferedCount() === 0 ? { bytes, offsets } : undefined;
}

/** Where the documents of a reply's batch are, from `start` on. */
function offsetsFrom(bytes: Uint8Array, start: number): number[] | undefined {
  for (const names of BATCH_PATHS.map(encodePath)) {
    const at = findPath(bytes, 0, names);
    if (at === NOT_FOUND || bytes[at] !== Type.ARRAY) continue;
    const offsets: number[] = [];
    for (const item = new Cursor(bytes, valueAfter(at, names[1])); item.next(); ) {
      if (item.type !== Type.DOCUMENT) return undefined;
      if (item.value >= start) offsets.push(item.value);
    }
    return offsets;
  }

  return undefined;
}
