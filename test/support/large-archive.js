import { Crc64 } from '../../src/stream/crc64.js';
import { archiveOf } from './archive.js';

/** `archiveOf` with the library's own quick checksum, which `crc64.test.js` holds to the definition. */
export function largeArchiveOf(blocks) {
  const sum = (bytes) => {
    const checksum = new Crc64();
    checksum.add(bytes, 0, bytes.length);
    return checksum.value();
  };
  return archiveOf(blocks, { sum });
}
