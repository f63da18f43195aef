import { encodeValue } from '../codec/encode.js';
import { encodeSettings, type SerializeOptions } from '../codec/encode-options.js';
import { Cursor } from '../wire/cursor.js';
import { expected } from '../wire/errors/bson-error.js';
import { within, withPath } from '../wire/errors/trail.js';
import { maxSizeOf } from '../wire/limits.js';
import { LENGTH_SIZE } from '../wire/sizes.js';
import * as Type from '../wire/type-codes.js';
import { withWriter } from '../wire/writer-pool.js';

/**
 * A copy of the document at `offset`, in which the element at each of `places` has the value that
 * `valueAt` gives. The places are in order. One inside a replaced value is passed over.
 */
export function replaceAll(
  bytes: Uint8Array,
  offset: number,
  places: readonly number[],
  valueAt: (at: number) => unknown,
  options: SerializeOptions | undefined,
): Uint8Array {
  const settings = encodeSettings(options);
  /** The fields on the way to the one that is being written. */
  const route: Cursor[] = [];
  let next = 0;
  return withWriter((out) => {
    function replace(field: Cursor): number {
      const value = valueAt(field.at);
      while (places[next] < field.end) next++;
      try {
        const type = encodeValue(out, value, settings, route.length);
        if (type !== Type.EOO) return type;
        throw expected('invalid-value', 'a value, or the element itself', value);
      } catch (error) {
        throw withPath(route.reduceRight((inner, step) => within(inner, step.name()), error));
      }
    }

    function copy(container: number): void {
      const start = out.open();
      const field = new Cursor(bytes, container);
      let uncopied = container + LENGTH_SIZE;
      route.push(field);
      while (places[next] < field.limit && field.next()) {
        if (places[next] >= field.end) continue;
        out.copy(bytes, uncopied, field.value);
        const typeAt = out.position - (field.value - field.at);
        if (places[next] === field.at) out.setType(typeAt, replace(field));
        else copy(field.value);
        uncopied = field.end;
      }
      route.pop();
      out.copy(bytes, uncopied, field.limit);
      out.close(start);
    }

    out.replaceInvalid = options?.replaceInvalidUtf8 === true;
    copy(offset);
    return out.result();
  }, maxSizeOf(options));
}
