import type { Bytes } from '../wire/bytes.js';
import { wholeDocument } from '../wire/raw.js';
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
}

/**
 * Decodes bytes that are exactly one document. The result shares no memory with them, apart from
 * `fieldsAsRaw`. Of duplicate names the last wins.
 */
export function deserialize(
  bytes: Bytes,
  options?: DeserializeOptions | number,
): Record<string, unknown> {
  return decodeRoot(wholeDocument(bytes), 0, settingsOf(options));
}

/** A number is no options: it is the index in `buffers.map(deserialize)`. */
export function settingsOf(options: DeserializeOptions | number | undefined): DecodeSettings {
  if (typeof options !== 'object' || options === null) return DEFAULT_DECODING;
  if (!options.evalFunctions) return decodeSettings(options);
  return decodeSettings(options, options.cacheFunctions ? evaluateCached : evaluate);
}
