import { encodeValue } from '../core/codec/encode.js';
import { DEFAULT_ENCODING } from '../core/codec/encode-options.js';
import { writeKeyValue } from '../core/order/key-encoding.js';
import { withPath } from '../core/wire/errors/trail.js';
import { FORMAT_MAX_SIZE } from '../core/wire/limits.js';
import { NOT_FOUND } from '../core/wire/lookup.js';
import { isRawElement, PLACE } from '../core/wire/raw-element.js';
import { asBuffer, latin1Slice } from '../core/wire/runtime.js';
import * as Type from '../core/wire/type-codes.js';
import { borrowWriter, returnWriter } from '../core/wire/writer-pool.js';

/**
 * A string for `Map` and `Set`, which is the same for values that the server finds equal, as `1` and
 * `1.0`. An array is taken whole. `undefined` and a missing `Element` count as null, as in `$group`.
 *
 * @example
 * const groups = Map.groupBy(docs, (doc) => valueKey(doc.getElement('tags')));
 */
export function valueKey(value: unknown): string {
  const [bson, key] = [borrowWriter(FORMAT_MAX_SIZE), borrowWriter(FORMAT_MAX_SIZE)];
  try {
    const isMissing = isRawElement(value) && value[PLACE].at === NOT_FOUND;
    const type = isMissing ? Type.EOO : encodeValue(bson, value, DEFAULT_ENCODING, 0);
    writeKeyValue(key, bson.bytes, type || Type.NULL, 0);
    const { bytes, position } = key;
    return latin1Slice?.call(bytes, 0, position) ?? asBuffer(bytes).toString('latin1', 0, position);
  } catch (error) {
    throw withPath(error);
  } finally {
    returnWriter(key);
    returnWriter(bson);
  }
}
