import { encodeValue } from '../codec/encode.js';
import { encodeSettings, type SerializeOptions } from '../codec/encode-options.js';
import { expected } from '../wire/errors/bson-error.js';
import { locate } from '../wire/errors/locate.js';
import { within, withPath } from '../wire/errors/trail.js';
import { FORMAT_MAX_SIZE, maxSizeOf } from '../wire/limits.js';
import { type Path, pathNames } from '../wire/path.js';
import { BYTES, OFFSET, type RawDocument } from '../wire/raw.js';
import { Splice } from '../wire/splice.js';
import * as Type from '../wire/type-codes.js';
import type { Writer } from '../wire/writer.js';
import { withWriter } from '../wire/writer-pool.js';

export function withValue(
  doc: RawDocument,
  path: Path,
  value: unknown,
  options: SerializeOptions | undefined,
): Uint8Array {
  const names = pathNames(path);
  return withWriter((out) => {
    out.replaceInvalid = options?.replaceInvalidUtf8 === true;
    return splice(out, doc, names, () => {
      const type = encodeValue(out, value, encodeSettings(options), names.length);
      if (type === Type.EOO) {
        throw expected('invalid-value', 'a value (remove drops a field)', value);
      }
      return type;
    });
  }, maxSizeOf(options));
}

export function withoutValue(doc: RawDocument, path: Path): Uint8Array {
  return withWriter((out) => splice(out, doc, pathNames(path), undefined), FORMAT_MAX_SIZE);
}

function splice(
  out: Writer,
  { [BYTES]: bytes, [OFFSET]: offset }: RawDocument,
  names: string[],
  write: (() => number) | undefined,
): Uint8Array {
  try {
    new Splice(out, names, write).copy(bytes, Type.DOCUMENT, offset, 0);
    return out.result();
  } catch (error) {
    throw withPath(within(locate(error, bytes, offset), names.join('.')));
  }
}
