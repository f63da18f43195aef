import type { WriteOptions } from '../../node/encode-documents.js';
import { isPacked, unpacked } from '../../node/gunzip.js';
import { readFile } from '../../node/read-file.js';
import { formatOf, HEAD_SIZE } from '../../stream/detect.js';
import { asBuffer } from '../../wire/runtime.js';

/** Spellings that relaxed text does not need, and whose type it would lose. A date's is not one. */
const TYPED_NUMBER =
  /(?<!"\$date"\s*:\s*\{\s*)"\$numberLong"|"\$numberInt"|[:,[]\s*(?:Number)?Long\(/;
const OVERLAP = 200;

/** How a file is written. */
export interface ExistingFormat extends Pick<WriteOptions, 'pretty' | 'array'> {
  format: 'bson' | 'archive' | 'relaxed' | 'canonical';
  isPacked: boolean;
}

/** The format of a file that is about to be written over; undefined when it is empty. */
export async function existingFormatOf(path: string): Promise<ExistingFormat | undefined> {
  let raw: Uint8Array | undefined;
  async function* chunks(): AsyncIterableIterator<Uint8Array> {
    for await (const chunk of readFile(path)) {
      raw ??= chunk;
      yield chunk;
    }
  }

  let found: ExistingFormat | undefined;
  let text = '';
  for await (const chunk of unpacked(chunks())) {
    if (raw === undefined || chunk.length === 0) continue;
    // Without its zeros, the syntax of UTF-16 text is that of UTF-8.
    const seen = text.slice(-OVERLAP);
    text = seen + asBuffer(chunk).toString('latin1').replaceAll('\0', '');
    if (found === undefined) {
      const packed = isPacked(raw.subarray(0, HEAD_SIZE), raw);
      const format = formatOf(chunk.subarray(0, HEAD_SIZE));
      if (format !== 'json') return { format, isPacked: packed };
      found = {
        format: 'relaxed',
        isPacked: packed,
        array: /^[^{[]*\[/.test(text),
        pretty: /^[^{]*\{\s*\n/.test(text),
      };
    }
    const typed = new RegExp(TYPED_NUMBER, 'g');
    typed.lastIndex = seen.length / 2;
    if (typed.test(text)) return { ...found, format: 'canonical' };
  }
  return found;
}
