import { readInt32 } from '../../../core/wire/numbers.js';
import { ARCHIVE_MAGIC } from '../../../stream/archive-splitter.js';
import { HEAD_SIZE, startsLikeDocument } from '../../../stream/detect.js';
import { contentIn, SAMPLE_SIZE } from '../../../stream/recovery/lost-start.js';
import type { EncodeOptions } from '../../files/encode-documents.js';
import { startOf } from '../input/input-file.js';

/** Spellings that relaxed text does not need. A date's is not one. */
const TYPED_NUMBER =
  /(?<!"\$date"\s*:\s*\{\s*)"\$numberLong"|"\$numberInt"|[:,[]\s*(?:Number)?Long\(/;

/** How a file is written. */
export interface ExistingFormat extends Pick<EncodeOptions, 'pretty' | 'array'> {
  format: 'bson' | 'archive' | 'relaxed' | 'canonical';
  isGzipped: boolean;
}

/** The format of a file that is about to be written over, by its start; none when that does not tell. */
export async function existingFormatOf(path: string): Promise<ExistingFormat | undefined> {
  const start = await startOf(path, SAMPLE_SIZE);
  if (start === undefined || start.sample.length === 0) return undefined;
  const { sample, isGzipped } = start;
  // Without its zeros, the syntax of UTF-16 text is that of UTF-8.
  const text = sample.toString('latin1').replaceAll('\0', '');
  const head = sample.subarray(0, HEAD_SIZE);
  if (readInt32(head, 0) === ARCHIVE_MAGIC || /^[ -~\t\r\n]+m\xe2\x99\x81/.test(text))
    return { format: 'archive', isGzipped };
  const isText =
    !startsLikeDocument(head) &&
    (/^\W{0,3}\s*[{[]\s*["{\w}\]]/.test(text) || contentIn(sample, true)?.format === 'json');
  if (!isText) return { format: 'bson', isGzipped };
  return {
    format: TYPED_NUMBER.test(text) ? 'canonical' : 'relaxed',
    isGzipped,
    array: /^[^{[]*\[/.test(text),
    pretty: /^[^{]*\{\s*\n/.test(text),
  };
}
