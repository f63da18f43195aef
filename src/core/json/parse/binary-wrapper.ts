import { BSONError } from '../../wire/errors/bson-error.js';
import { decodeBase64 } from '../../wire/runtime.js';
import { BINARY_HEADER_SIZE, LENGTH_SIZE, OLD_BINARY_SUBTYPE } from '../../wire/sizes.js';
import { readText } from '../../wire/text/read-text.js';
import * as Type from '../../wire/type-codes.js';
import type { Writer } from '../../wire/writer.js';
import { stageString } from './scan-string.js';
import { subtypeFromHex, takeFields, takeString, type ValueSource } from './value-source.js';

/** A multiple of four characters, and small enough to be cheap garbage. */
const PIECE = 4 * 8192;

/** Reads `{"base64": …, "subType": …}`. The data is decoded where it lies, with no large copy. */
export function parseBinary(source: ValueSource): number {
  const { scanner, out } = source;
  const header = out.claim(BINARY_HEADER_SIZE);
  const start = out.position;
  const [, subtype] = takeFields(source, ['base64', 'subType'], (name) => {
    if (name === 'subType') return subtypeFromHex(takeString(source));
    stageString(scanner, out);
    decodeInPlace(out, start);
    return 0;
  });
  if (subtype === OLD_BINARY_SUBTYPE) {
    const data = out.setAside(start);
    out.position = header;
    out.binary(data, subtype);
  } else {
    out.view.setInt32(header, out.position - start, true);
    out.bytes[header + LENGTH_SIZE] = subtype;
  }
  return Type.BINARY;
}

function decodeInPlace(out: Writer, start: number): void {
  const { bytes, position: end } = out;
  out.position = start;
  for (let at = start; at < end; at += PIECE) {
    const data = decodeBase64(readText(bytes, at, Math.min(at + PIECE, end), true));
    if (at + PIECE < end && data.length < (PIECE / 4) * 3) {
      throw new BSONError('invalid-value', 'Base64 text has padding before its end');
    }
    out.copy(data, 0, data.length);
  }
}
