import { type Bytes, toUint8Array } from '../wire/bytes.js';
import { checkedEnd, checkOffset, wholeDocument } from '../wire/raw.js';
import { decodeRoot } from './decode.js';
import {
  DEFAULT_DECODING,
  type DecodeOptions,
  type DecodeSettings,
  decodeSettings,
} from './decode-options.js';
import { evaluate, evaluateCached } from './evaluate.js';

/** Options for `deserialize`. */
export interface DeserializeOptions extends DecodeOptions {
  /** Turn code into functions. **This runs the data as code.** Default: false. */
  evalFunctions?: boolean;
  /** With `evalFunctions`, give the same function for the same source. Default: false. */
  cacheFunctions?: boolean;
  /** Accepted for old programs, and ignored: the cache is keyed by the whole source. */
  cacheFunctionsCrc32?: boolean;
  /** As in `bson`: read the document that starts here, and let other bytes follow it. */
  index?: number;
  /** As in `bson`: let other bytes follow the document. Default: false. */
  allowObjectSmallerThanBufferSize?: boolean;
}

/**
 * Decodes bytes that are exactly one document. The result shares no memory with them, apart from
 * `fieldsAsRaw`, `raw` and `copyBinary: false`. Of duplicate names the last wins.
 */
export function deserialize(
  bytes: Bytes,
  options?: DeserializeOptions | number,
): Record<string, unknown> {
  return decodeRoot(documentIn(bytes, options), 0, settingsOf(options));
}

export function documentIn(
  source: Bytes,
  options: DeserializeOptions | number | undefined,
): Uint8Array {
  if (
    typeof options !== 'object' ||
    !(options?.index || options?.allowObjectSmallerThanBufferSize)
  ) {
    return wholeDocument(source);
  }
  const bytes = toUint8Array(source);
  const start = options.index ?? 0;
  checkOffset(start, bytes);
  return bytes.subarray(start, checkedEnd(bytes, start));
}

/** A number is no options: it is the index in `buffers.map(deserialize)`. */
export function settingsOf(options: DeserializeOptions | number | undefined): DecodeSettings {
  if (typeof options !== 'object' || options === null) return DEFAULT_DECODING;
  if (!options.evalFunctions) return decodeSettings(options);
  return decodeSettings(options, options.cacheFunctions ? evaluateCached : evaluate);
}
