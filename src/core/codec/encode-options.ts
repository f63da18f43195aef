import type { SizeOptions } from '../wire/limits.js';

/** Options for turning JavaScript values into BSON. */
export interface SerializeOptions extends SizeOptions {
  /** Refuse names that hold a dot or start with `$`, apart from a DBRef's. Default: false. */
  checkKeys?: boolean;
  /** True stores functions as code, and false leaves them out. By default they are an error. */
  serializeFunctions?: boolean;
  /** True leaves `undefined` fields out, and false stores them as null. Default: true. */
  ignoreUndefined?: boolean;
  /** Write U+FFFD for half a surrogate pair, instead of throwing. Default: false. */
  replaceInvalidUtf8?: boolean;
}

/** Options for `Builder` and `Document.set`, which mean what they do for `serialize`. */
export type BuilderOptions = Omit<SerializeOptions, 'checkKeys'>;

export interface EncodeSettings {
  readonly onUndefined: 'omit' | 'null' | 'refuse';
  readonly onFunction: 'omit' | 'code' | 'refuse';
  /** The value is a filter, to which a regex's flags `g` and `d` mean nothing. */
  readonly isFilter?: boolean;
  /** Gathers where the value would be of each null that stands for `undefined`. */
  readonly undefinedAt?: Set<number>;
}

export const DEFAULT_ENCODING: EncodeSettings = { onUndefined: 'omit', onFunction: 'refuse' };
/** For values that must be written as they are, such as filters. */
export const EXACT_ENCODING: EncodeSettings = { onUndefined: 'refuse', onFunction: 'refuse' };

export function encodeSettings(options: SerializeOptions | undefined): EncodeSettings {
  if (!options) return DEFAULT_ENCODING;
  const functions = options.serializeFunctions ? 'code' : 'omit';
  return {
    onUndefined: options.ignoreUndefined === false ? 'null' : 'omit',
    onFunction: options.serializeFunctions === undefined ? 'refuse' : functions,
  };
}
