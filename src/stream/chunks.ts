import { isAnyIterable, isArrayBuffer, isFields } from '../core/wire/built-ins.js';
import { type Bytes, toUint8Array } from '../core/wire/bytes.js';
import { BSONError, expected } from '../core/wire/errors/bson-error.js';
import { PairJoiner } from './transcode.js';

/** A piece of the input. Strings are text. */
type Chunk = Bytes | string;

/** The part of a web `ReadableStream` that is needed. */
interface WebStream {
  getReader(): {
    read(): Promise<{ done: boolean; value?: Chunk }>;
    cancel(): Promise<void>;
    releaseLock(): void;
  };
}

/** A cursor of the MongoDB driver. Its type does not say so, but with `{ raw: true }` it gives bytes. */
export interface RawCursor extends AsyncIterable<unknown> {
  hasNext(): Promise<boolean>;
}

export type ReadySource = AsyncIterable<Chunk> | Iterable<Chunk> | WebStream | RawCursor | Chunk;

/** A Node stream, a web stream, a raw cursor, any iterable of chunks, one chunk, or a promise of one. */
export type Source = ReadySource | PromiseLike<ReadySource>;

/** The chunks of any source as bytes. Ending this iterator closes the source. */
export async function* chunksOf(
  source: Source,
  onString?: () => void,
): AsyncIterableIterator<Uint8Array> {
  let joiner: PairJoiner | undefined;
  for await (const chunk of iterableOf(isPromised(source) ? await source : source)) {
    if (typeof chunk === 'string') {
      onString?.();
      joiner ??= new PairJoiner();
      yield joiner.encode(chunk, false);
    } else {
      yield bytesIn(chunk);
    }
  }
  if (joiner !== undefined) yield joiner.encode('', true);
}

/** The bytes of a chunk that is no string. */
export function bytesIn(chunk: unknown): Uint8Array {
  if (chunk instanceof Uint8Array || !isFields(chunk)) return toUint8Array(chunk);
  if (['queryPlanner', 'explainVersion'].some((name) => name in chunk))
    throw new BSONError('invalid-argument', 'A cursor with explain gives a plan, and no documents');
  const what = 'bytes or text; a cursor gives bytes with find(filter, { raw: true })';
  throw expected('invalid-argument', what, chunk);
}

/** What can be awaited or iterated, as a query of Mongoose can, is iterated. */
export function isPromised(source: Source): source is PromiseLike<ReadySource> {
  if (typeof source !== 'object' || source === null) return false;
  return 'then' in source && !(Symbol.asyncIterator in source);
}

function iterableOf(source: ReadySource): AsyncIterable<unknown> | Iterable<unknown> {
  if (typeof source === 'string' || ArrayBuffer.isView(source) || isArrayBuffer(source)) {
    return [source];
  }
  if (typeof source === 'object' && source !== null && 'getReader' in source)
    return readWebStream(source);
  if (isAnyIterable(source)) return source;
  throw expected('invalid-argument', 'a stream, or an iterable of chunks', source);
}

// Not every browser can iterate over a web stream.
async function* readWebStream(stream: WebStream): AsyncIterableIterator<Chunk> {
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      yield next.value ?? '';
    }
  } finally {
    // On a stream that failed, this only repeats the error that is already on its way.
    await reader.cancel().catch(() => {});
    reader.releaseLock();
  }
}

/**
 * Each chunk beside the first `size` bytes of the whole input, or all of a shorter one. There is
 * always one chunk, if only an empty one.
 */
export async function* withHead(
  chunks: AsyncIterable<Uint8Array>,
  size: number,
): AsyncIterableIterator<[head: Uint8Array, chunk: Uint8Array]> {
  // A copy, since a source may reuse its buffer.
  const head = new Uint8Array(size);
  let held = 0;
  for await (const chunk of chunks) {
    if (held < size) {
      head.set(chunk.subarray(0, size - held), held);
      const before = held;
      held += chunk.length;
      if (held < size) continue;
      if (before > 0) yield [head, head.subarray(0, before)];
    }
    yield [head, chunk];
  }
  if (held < size) yield [head.subarray(0, held), head.subarray(0, held)];
}
