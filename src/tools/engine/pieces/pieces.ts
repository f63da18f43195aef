import type { ByteSource } from './byte-source.js';
import { type Contents, type Cutter, uncut } from './cutter.js';

export const PIECE_SIZE = 0x10_0000;
/** Room for what is made of a piece, which comes back after it in the same memory. */
const BUFFER_SIZE = 4 * PIECE_SIZE;
/** Past the server's largest document. */
const MAX_PIECE_SIZE = 0x200_0000;

/** Some of an input, at the start of an `ArrayBuffer` of its own. Whoever is done with it returns that to `spare`. */
export interface Piece {
  readonly bytes: Uint8Array<ArrayBuffer>;
  /** None when it cannot be read apart. */
  readonly contents?: Contents;
}

/** An input in pieces, with `'pause'` where the rest may be long in coming. A failure comes last. */
export async function* piecesOf(
  source: ByteSource,
  cutterFor: (start: Uint8Array) => Cutter,
  spare: ArrayBuffer[],
): AsyncIterableIterator<Piece | 'pause' | { error: unknown }> {
  let cutter: Cutter | undefined;
  let buffer = bufferOf(PIECE_SIZE, spare);
  let [held, wanted] = [0, PIECE_SIZE];

  function* cut(isDue: boolean): IterableIterator<Piece> {
    do {
      const bytes = buffer.subarray(0, held);
      cutter ??= cutterFor(bytes);
      const { end, contents } = cutter(bytes, isDue);
      held -= end;
      wanted = Math.max(PIECE_SIZE, end > 0 || isDue ? held + PIECE_SIZE / 2 : 2 * held);
      if (wanted > MAX_PIECE_SIZE) cutter = uncut;
      if (end === 0 && wanted <= buffer.length) return;
      buffer = bufferOf(wanted, spare);
      buffer.set(bytes.subarray(end));
      if (end === 0) return;
      yield { bytes: bytes.subarray(0, end), contents };
    } while (held >= (isDue ? 1 : PIECE_SIZE / 2));
  }

  try {
    for (let size: number | undefined, failure: { error: unknown } | undefined; size !== 0; ) {
      size = await source.fill(buffer.subarray(held, wanted)).catch((error) => {
        failure = { error };
        return 0;
      });
      held += size ?? 0;
      if (held > 0 && (!size || held === wanted)) {
        // Workers' answers and signals get their turn, and zlib its next step.
        await new Promise(setImmediate);
        yield* cut(!size);
      }
      if (size === undefined) yield 'pause';
      if (size === 0 && held > 0) yield { bytes: buffer.subarray(0, held) };
      if (failure) yield failure;
    }
  } finally {
    await source.close();
  }
}

function bufferOf(size: number, spare: ArrayBuffer[]): Uint8Array<ArrayBuffer> {
  const used = spare.pop();
  return new Uint8Array(
    used && used.byteLength >= size ? used : new ArrayBuffer(Math.max(size, BUFFER_SIZE)),
  );
}
