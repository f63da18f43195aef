import { readSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { unpacked } from '../../node/gunzip.js';
import { readFile } from '../../node/read-file.js';
import { formatOf, HEAD_SIZE } from '../../stream/detect.js';
import type { ReadOptions } from '../../stream/options.js';
import { readInt32 } from '../../wire/numbers.js';
import { asBuffer } from '../../wire/runtime.js';
import { EMPTY_DOCUMENT_SIZE, LENGTH_SIZE } from '../../wire/sizes.js';
import type { Start } from '../input/sources.js';
import type { Progress } from '../progress.js';

// Cutting a file into pieces that can be read apart. In text a cut is only a guess, at a line that starts
// with `{`. But when the piece before it reads to its end with no error, the guess was right.

export const PIECE_SIZE = 0x10_0000;
/** Room for what is made of a piece, which comes back in the same memory. */
const BUFFER_SIZE = 3 * PIECE_SIZE;
/** Past the server's largest document. */
const MAX_PIECE_SIZE = 0x200_0000;

export type PieceFormat = 'bson' | 'json';

/** How a file is cut; none for one that is too small to gain by it, or has to be read from its start. */
export function pieceFormatOf(
  { sample, size, isPacked }: Start,
  options: ReadOptions,
): PieceFormat | undefined {
  if (size < (isPacked ? 1 : 4) * PIECE_SIZE || options.collection !== undefined) return undefined;
  const isLines =
    /^\ufeff?\s*\{[^\0]/.test(sample.toString()) && (options.encoding ?? 'utf-8') === 'utf-8';
  try {
    const format = options.format ?? formatOf(sample.subarray(0, HEAD_SIZE));
    return format === 'bson' || (format === 'json' && isLines && sample.length >= HEAD_SIZE)
      ? format
      : undefined;
  } catch {
    // Reading the file gives the same error.
    return undefined;
  }
}

/** Fills memory from a file, and says how much it got. */
type Read = (target: Uint8Array) => Promise<number>;

/** The pieces of one file, each at the start of an `ArrayBuffer` that is the taker's until it is given back. */
export class Pieces {
  /** False when the pieces stopped before the end of the file, at something that cannot be cut or read. */
  isWhole = false;
  private readonly format: PieceFormat;
  private readonly spare: ArrayBuffer[];

  constructor(format: PieceFormat, spare: ArrayBuffer[]) {
    this.format = format;
    this.spare = spare;
  }

  async *of(
    path: string,
    isPacked: boolean,
    progress: Progress,
  ): AsyncIterableIterator<Uint8Array> {
    try {
      yield* isPacked ? this.ofPacked(path, progress) : this.ofPlain(path, progress);
    } catch {
      // The reader that takes over meets the same failure, and knows its place.
    }
  }

  private async *ofPlain(path: string, progress: Progress): AsyncIterableIterator<Uint8Array> {
    const file = await open(path);
    try {
      yield* this.cut(async (target) => {
        // Workers' answers and signals get their turn. The read itself stays in this thread, and its cache.
        await new Promise(setImmediate);
        const bytesRead = readSync(file.fd, target);
        progress.advance(bytesRead);
        return bytesRead;
      });
    } finally {
      await file.close();
    }
  }

  private async *ofPacked(path: string, progress: Progress): AsyncIterableIterator<Uint8Array> {
    const chunks = unpacked(progress.counted(readFile(path)));
    let rest: Uint8Array = new Uint8Array(0);
    try {
      yield* this.cut(async (target) => {
        if (rest.length === 0) rest = (await chunks.next()).value ?? rest;
        const taken = rest.subarray(0, target.length);
        target.set(taken);
        rest = rest.subarray(taken.length);
        return taken.length;
      });
    } finally {
      await chunks.return?.();
    }
  }

  private async *cut(read: Read): AsyncIterableIterator<Uint8Array> {
    let bytes = this.buffer(PIECE_SIZE);
    for (let held = 0, wanted = PIECE_SIZE; wanted <= MAX_PIECE_SIZE; ) {
      const size = await read(bytes.subarray(held, wanted));
      held += size;
      if (size === 0) {
        yield bytes.subarray(0, held);
        this.isWhole = true;
        return;
      }
      if (held < wanted) continue;
      const end =
        this.format === 'bson'
          ? endOfDocuments(bytes, held)
          : asBuffer(bytes.subarray(0, held)).lastIndexOf('\n{') + 1;
      wanted = Math.max(PIECE_SIZE, 2 * (held - end));
      const [piece, rest] = [bytes.subarray(0, end), bytes.subarray(end, held)];
      bytes = this.buffer(wanted);
      bytes.set(rest);
      held = rest.length;
      if (end > 0) yield piece;
    }
  }

  private buffer(size: number): Uint8Array {
    const used = this.spare.pop();
    return new Uint8Array(
      used && used.byteLength >= size ? used : new ArrayBuffer(Math.max(size, BUFFER_SIZE)),
    );
  }
}

function endOfDocuments(bytes: Uint8Array, end: number): number {
  let at = 0;
  while (at + LENGTH_SIZE <= end) {
    const size = readInt32(bytes, at);
    if (size < EMPTY_DOCUMENT_SIZE || size > end - at) break;
    at += size;
  }
  return at;
}
