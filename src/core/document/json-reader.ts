import { PullReader } from '../json/tokens/pull-reader.js';
import { LENGTH_SIZE } from '../wire/sizes.js';
import { checkParsedNames } from '../wire/unique-names.js';
import { Document } from './document.js';
import type { Value } from './kinds.js';

/** After a length, a type and an empty name. */
const HELD_VALUE = LENGTH_SIZE + 2;

/**
 * Reads a JSON text a value at a time, and converts only what is asked for. Several values may
 * follow one another at the top level, as in JSON Lines.
 *
 * @example
 * const reader = new JSONReader('{"page": 1, "items": [{"n": 1}, {"n": 2}]}');
 * for (const name of reader.readObject()) {
 *   if (name === 'items') for (const _ of reader.readArray()) use(reader.readDocument());
 * }
 */
export class JSONReader extends PullReader {
  /** The next value, which must be an object, as `Document.fromJSON` would read it. */
  readDocument(): Document {
    const bytes = this.parseNext(['object'], (parser) => parser.document(0));
    checkParsedNames(bytes, this.options);
    return Document.adopt(bytes);
  }

  /** The next value of any kind, wrappers understood, as `Document.get` would give it. */
  readValue(): Value {
    const holder = this.parseNext(undefined, (parser) => {
      const { out } = parser;
      const start = out.open();
      out.setType(out.field(''), parser.value(0));
      out.close(start);
    });
    checkParsedNames(holder.subarray(HELD_VALUE), this.options, holder[LENGTH_SIZE]);
    return Document.adopt(holder).get('') ?? null;
  }
}
