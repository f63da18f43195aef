import { constants, createGunzip, type Gunzip, gunzipSync } from 'node:zlib';
import { BSONError } from '../../core/wire/errors/bson-error.js';
import { asBuffer } from '../../core/wire/runtime.js';
import * as Char from '../../core/wire/text/chars.js';
import { withHead } from '../../stream/chunks.js';
import { HEAD_SIZE, isGzip, startsLikeDocument } from '../../stream/detect.js';

/** Enough to tell real gzip from a document whose length looks like its header. */
const TRIAL_SIZE = 256;
/** zlib stands still between steps until this thread has time for it, so they are large. */
const STEP = 0x8_0000;
/** A step that fails is done again byte by byte, which takes a while. */
const CAREFUL_STEP = 0x800;
const OUTPUT_CHUNK = 0x40_0000;
const GZIP_START = Uint8Array.of(0x1f, 0x8b, 0x08);

/**
 * The same bytes, decompressed when they are gzipped.
 *
 * @param salvages Give every byte before a fault. zlib drops what it made in the step that failed, so a
 * second inflater stays a step behind, to do that one again byte by byte. Also find gzip
 * data after lines of text, which are given as they are.
 */
export async function* gunzipped(
  chunks: AsyncIterable<Uint8Array>,
  salvages = false,
): AsyncIterableIterator<Uint8Array> {
  const step = salvages ? CAREFUL_STEP : STEP;
  let inflaters: Inflater[] | undefined;
  let [isFirst, isText] = [true, salvages];
  try {
    for await (const [head, chunk] of withHead(chunks, HEAD_SIZE)) {
      const isPlain = !inflaters && !(isFirst && isGzipped(head, chunk));
      const start = isPlain ? isText && !(isFirst && isGzip(head)) && gzipAfterText(chunk) : 0;
      if (isPlain) yield chunk.subarray(0, start === false ? chunk.length : start);
      [isFirst, isText] = [false, isText && !asBuffer(chunk).includes(0)];
      if (start === false) continue;
      inflaters ??= Array.from({ length: salvages ? 2 : 1 }, () => new Inflater());
      for (let at = start; at < chunk.length; at += step)
        yield* inflate(chunk.subarray(at, at + step), inflaters[0], inflaters.at(1));
    }
    if (inflaters) yield* inflate(undefined, inflaters[0], undefined);
  } finally {
    for (const inflater of inflaters ?? []) inflater.close();
  }
}

async function* inflate(
  input: Uint8Array | undefined,
  ahead: Inflater,
  behind: Inflater | undefined,
): AsyncIterableIterator<Uint8Array> {
  if (behind === undefined || input === undefined) yield* ahead.push(input);
  else {
    for await (const _ of ahead.push(input));
    const size = ahead.fault ? 1 : input.length;
    for (let at = 0; at < input.length && !behind.fault; at += size)
      yield* behind.push(input.subarray(at, at + size));
  }
  if (ahead.fault) throw ahead.fault;
}

/** Where gzip data starts a line, if nothing but text comes before it. */
export function gzipAfterText(chunk: Uint8Array): number | false {
  const bytes = asBuffer(chunk);
  const at = bytes.indexOf(GZIP_START);
  const startsLine = at === 0 || (at > 0 && bytes[at - 1] === Char.LINE_FEED);
  return startsLine && !bytes.subarray(0, at).includes(0) && at;
}

/** A BSON document of 559,903 bytes starts as gzip does. */
export function isGzipped(head: Uint8Array, first: Uint8Array): boolean {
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
  fault: BSONError | undefined;
  private readonly gunzip: Gunzip = createGunzip({ chunkSize: OUTPUT_CHUNK });
  private readonly output: Uint8Array[] = [];
  private isClosed = false;
  /** The bytes given so far. zlib takes fewer once it meets a zero where a member could start. */
  private given = 0;
  private wake: () => void = () => {};

  constructor() {
    this.gunzip.on('data', (chunk) => {
      // Deflate can expand a thousand times.
      if (this.output.push(chunk) > 1) this.gunzip.pause();
      this.wake();
    });
    this.gunzip.on('error', (error) => {
      this.fault = faultOf(error);
    });
    this.gunzip.on('close', () => {
      this.isClosed = true;
      this.wake();
    });
  }

  /** What a piece of input decompresses to; with none, what is left. */
  async *push(input: Uint8Array | undefined): AsyncIterableIterator<Uint8Array> {
    const { gunzip, output } = this;
    let isTaken = gunzip.bytesWritten < this.given || this.isClosed;
    this.given += input?.length ?? 0;
    if (!isTaken && input === undefined) gunzip.end();
    else if (!isTaken) {
      gunzip.write(input, (error) => {
        isTaken = !error;
        this.wake();
      });
    }
    while (output.length > 0 || !(this.isClosed || (isTaken && gunzip.readableLength === 0))) {
      if (output.length > 0) yield* output.splice(0);
      else {
        await new Promise<void>((resolve) => {
          this.wake = resolve;
          gunzip.resume();
        });
      }
    }
    const unused = this.given - this.gunzip.bytesWritten;
    if (unused > 0 && input?.subarray(-unused).some((byte) => byte !== 0)) this.fault ??= tail();
  }

  close(): void {
    this.gunzip.destroy();
  }
}

function faultOf({ code, message }: NodeJS.ErrnoException): BSONError {
  if (code === 'Z_BUF_ERROR') return new BSONError('truncated', 'The gzip data is truncated');
  // The first header was checked before, so this is where a second member would start. zlib gives all
  // damage one code, so only its own words tell this apart.
  if (message === 'incorrect header check') return tail();
  const reason = `The gzip data is damaged (${message}), so documents before this place may be wrong too`;
  return new BSONError('invalid-bson', reason);
}

function tail(): BSONError {
  const reason = 'The gzip data is followed by something else, such as log text';
  return new BSONError('invalid-bson', reason);
}
