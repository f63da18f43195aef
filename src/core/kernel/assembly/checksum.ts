import { CHECKSUM, CHECKSUM_TABLE } from '../layout';
import { INPUT } from './memory';

const STEP: usize = 8;
const ROW_SIZE: usize = 256 * 8;

/** The effect on a CRC of four bytes, by the four rows of the table from `rows`. */
function effectOf(word: u32, rows: usize): u64 {
  const first = load<u64>(rows + 8 * (word & 0xff), 3 * ROW_SIZE);
  const second = load<u64>(rows + 8 * ((word >> 8) & 0xff), 2 * ROW_SIZE);
  const third = load<u64>(rows + 8 * ((word >> 16) & 0xff), ROW_SIZE);
  const fourth = load<u64>(rows + 8 * (word >> 24));
  return first ^ second ^ (third ^ fourth);
}

/** Carries the CRC at `CHECKSUM` over the input, which must be whole steps. */
export function checksum(end: usize): void {
  let crc = load<u64>(CHECKSUM);
  for (let at = INPUT; at < end; at += STEP) {
    const word = crc ^ load<u64>(at);
    crc =
      inline.always(effectOf(u32(word), CHECKSUM_TABLE + 4 * ROW_SIZE)) ^
      inline.always(effectOf(u32(word >> 32), CHECKSUM_TABLE));
  }
  store<u64>(CHECKSUM, crc);
}
