import { FORMAT_MAX_SIZE } from '../wire/limits.js';
import type { Writer } from '../wire/writer.js';
import { borrowWriter, returnWriter } from '../wire/writer-pool.js';
import { writeKeyDocument, writeKeyValue } from './key-encoding.js';

// A hash of the sort key, on which equal values already agree.

const FNV_OFFSET = 0x811c_9dc5;
const FNV_PRIME = 0x0100_0193;

export function hashDocument(bytes: Uint8Array, offset: number): number {
  const out = borrowWriter(FORMAT_MAX_SIZE);
  writeKeyDocument(out, bytes, offset, 1);
  return finish(out);
}

export function hashValue(bytes: Uint8Array, type: number, value: number): number {
  const out = borrowWriter(FORMAT_MAX_SIZE);
  writeKeyValue(out, bytes, type, value);
  return finish(out);
}

/** FNV-1a, then a fold of the high bits into the low ones, which callers take as a bucket. */
function finish(out: Writer): number {
  const { bytes, position } = out;
  let hash = FNV_OFFSET | 0;
  for (let at = 0; at < position; at++) hash = Math.imul(hash ^ bytes[at], FNV_PRIME);
  returnWriter(out);
  return (hash ^ (hash >>> 15)) >>> 0;
}
