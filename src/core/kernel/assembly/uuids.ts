import * as Char from '../../wire/text/chars';
import { JAVA_UUIDS, PYTHON_UUIDS, STANDARD_UUIDS } from '../layout';
import { printHex } from './encodings';
import { put, SCRATCH } from './memory';
import { lookUp, read, write } from './vector';

const UUID_SIZE: usize = 16;
const UUID_SUBTYPE = 4;
const LEGACY_UUID_SUBTYPE = 3;

/** Which binaries are printed as UUIDs: a code from the layout, or 0 for none. */
let order = 0;

export function setUuidOrder(code: i32): void {
  order = code;
}

export function isUuid(subtype: i32, size: usize): bool {
  return (
    order !== 0 &&
    size === UUID_SIZE &&
    (subtype === UUID_SUBTYPE || (subtype === LEGACY_UUID_SUBTYPE && order !== STANDARD_UUIDS))
  );
}

/** For each byte of the text, where an old driver stores it. */
const JAVA_PLACES = memory.data<u8>([7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8]);
const CSHARP_PLACES = memory.data<u8>([3, 2, 1, 0, 5, 4, 7, 6, 8, 9, 10, 11, 12, 13, 14, 15]);

export function printUuid(start: usize, subtype: i32, data: usize): usize {
  let bytes = read(data);
  if (subtype === LEGACY_UUID_SUBTYPE && order !== PYTHON_UUIDS)
    bytes = lookUp(bytes, read(order === JAVA_UUIDS ? JAVA_PLACES : CSHARP_PLACES));
  write(SCRATCH, bytes);
  // The groups have 4, 2, 2, 2 and 6 bytes.
  let out = printHex(start, SCRATCH, 4);
  for (let at: usize = 4; at <= 10; at += 2)
    out = printHex(put(out, Char.MINUS), SCRATCH + at, at < 10 ? 2 : 6);
  return out;
}
