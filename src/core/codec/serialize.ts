import type { Buffer } from 'buffer';
import { BSONError } from '../wire/errors/bson-error.js';
import { pathAt } from '../wire/errors/locate.js';
import { withPath } from '../wire/errors/trail.js';
import { maxSizeOf } from '../wire/limits.js';
import { NOT_FOUND } from '../wire/lookup.js';
import { asBuffer } from '../wire/runtime.js';
import type { Writer } from '../wire/writer.js';
import { borrowWriter, returnWriter } from '../wire/writer-pool.js';
import { encodeDocument } from './encode.js';
import { type EncodeSettings, encodeSettings, type SerializeOptions } from './encode-options.js';
import { findUnstorableName } from './storable.js';

/**
 * Encodes an object, a `Map` or a `Document`. A value that BSON cannot keep is an error that names
 * its path.
 *
 * Use this for a `Buffer`, `Document.from` for a `Document`, and `serializeToBson` for a mapped class.
 */
export function serialize(value: object, options?: SerializeOptions): Buffer {
  if (typeof options === 'object' && options !== null && Reflect.get(options, 'index')) {
    throw new BSONError(
      'invalid-argument',
      'serialize has no index; Document.from(value).writeTo(buffer, index) does that',
    );
  }
  return asBuffer(encodeToBytes(value, options));
}

/** The exact length of what `serialize` would return. It costs about as much. */
export function calculateObjectSize(value: object, options?: SerializeOptions): number {
  return encodeThen(value, options, encodeSettings(options), (out) => out.position);
}

export function encodeToBytes(
  value: unknown,
  options?: SerializeOptions,
  settings: EncodeSettings = encodeSettings(options),
): Uint8Array {
  return encodeThen(value, options, settings, takeResult);
}

function takeResult(out: Writer): Uint8Array {
  return out.result();
}

function encodeThen<T>(
  value: unknown,
  options: SerializeOptions | undefined,
  settings: EncodeSettings,
  finish: (out: Writer) => T,
): T {
  const out = borrowWriter(maxSizeOf(options));
  try {
    out.replaceInvalid = options?.replaceInvalidUtf8 === true;
    encodeDocument(out, value, settings, 0);
    out.checkSize();
    if (options?.checkKeys) checkKeys(out.bytes);
    return finish(out);
  } catch (error) {
    throw withPath(error);
  } finally {
    returnWriter(out);
  }
}

function checkKeys(bytes: Uint8Array): void {
  const at = findUnstorableName(bytes, 0, 1);
  if (at === NOT_FOUND) return;
  const reason = 'With checkKeys, a name cannot hold a dot or start with "$"';
  throw new BSONError('invalid-name', reason, { path: pathAt(bytes, 0, at) });
}
