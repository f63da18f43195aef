import { constants, createGunzip, type Gunzip, gunzipSync } from 'node:zlib';
import { withHead } from '../stream/chunks.js';
import { HEAD_SIZE, isGzip, startsLikeDocument } from '../stream/detect.js';
import { BSONError } from '../wire/errors/bson-error.js';

/** Enough to tell real gzip from a document whose length looks like its header. */
const TRIAL_SIZE = 256;
/** Deflate expands by at most about 1,000, so this bounds what one step can make. */
const STEP = 0x4000;
const OUTPUT_CHUNK = 0x1_0000;

/** The same bytes, unpacked when they are gzip. */
export async function* unpacked(
  chunks: AsyncIterable<Uint8Array>,
): AsyncIterableIterator<Uint8Array> {
  let inflater: Inflater | null | undefined;
  try {
    for await (const [head, chunk] of withHead(chunks, HEAD_SIZE)) {
      if (inflater === undefined) inflater = isPacked(head, chunk) ? new Inflater() : null;
      if (inflater === null) yield chunk;
      for (let at = 0; inflater !== null && at < chunk.length; at += STEP) {
        yield* inflater.push(chunk.subarray(at, at + STEP));
      }
    }
    if (inflater) yield* inflater.push(undefined);
  } finally {
    inflater?.close();
  }
}

/** A BSON document of 559,903 bytes starts as gzip does. */
export function isPacked(head: Uint8Array, first: Uint8Array): boolean {
  if (!isGzip(head) || !startsLikeDocument(head)) return isGzip(head);
  try {
    gunzipSync(first.subarray(0, TRIAL_SIZE), { finishFlush: constants.Z_SYNC_FLUSH });
    return true;
  } catch {
    return false;
  }
}

/** Drives zlib by hand, since a piped stream drops the output that it holds when it meets damage. */
class Inflater {
  private readonly gunzip: Gunzip = createGunzip({ chunkSize: OUTPUT_CHUNK });
  private readonly output: Uint8Array[] = [];
  private error: (Error & { code?: string }) | undefined;
  private isClosed = false;
  /** The bytes given so far. zlib takes fewer once it meets a zero where a member could start. */
  private given = 0;
  private wake: () => void = () => {};

  constructor() {
    this.gunzip.on('data', (chunk) => this.output.push(chunk));
    this.gunzip.on('error', (error) => {
      this.error = error;
    });
    this.gunzip.on('close', () => {
      this.isClosed = true;
      this.wake();
    });
  }

  /** What a piece of input unpacks to; with none, what is left. */
  async *push(input: Uint8Array | undefined): AsyncIterableIterator<Uint8Array> {
    const isPastEnd = this.gunzip.bytesWritten < this.given;
    this.given += input?.length ?? 0;
    if (!this.isClosed && !isPastEnd) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        if (input === undefined) this.gunzip.end();
        else this.gunzip.write(input, (error) => error || resolve());
      });
    }
    yield* this.output.splice(0);
    if (this.error?.code === 'Z_BUF_ERROR') {
      throw new BSONError('truncated', 'The gzip data is cut short');
    }
    if (this.error) {
      throw new BSONError('invalid-bson', `The gzip data is damaged: ${this.error.message}`);
    }
    const unused = this.given - this.gunzip.bytesWritten;
    if (unused > 0 && input?.subarray(-unused).some((byte) => byte !== 0)) {
      throw new BSONError('invalid-bson', 'The gzip data is damaged: there is more after its end');
    }
  }

  close(): void {
    this.gunzip.destroy();
  }
}
