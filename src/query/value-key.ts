import { encodeValue } from '../codec/encode.js';
import { DEFAULT_ENCODING } from '../codec/encode-options.js';
import { writeKeyValue } from '../order/key-encoding.js';
import { withPath } from '../wire/errors/trail.js';
import { FORMAT_MAX_SIZE } from '../wire/limits.js';
import { NOT_FOUND } from '../wire/lookup.js';
import { isRawElement, PLACE } from '../wire/raw-element.js';
import { asBuffer, latin1Slice } from '../wire/runtime.js';
import * as Type from '../wire/type-codes.js';
import { borrowWriter, returnWriter } from '../wire/writer-pool.js';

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
