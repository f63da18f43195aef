import { readInt32 } from '../wire/numbers.js';
import { encodeBytes, nativeMd5 } from '../wire/runtime.js';

// MD5, as RFC 1321 has it.

const BLOCK = 64;
const LENGTH_SIZE = 8;
/** For each of the four rounds, the rotations of its steps in turn. */
const ROTATIONS = [7, 12, 17, 22, 5, 9, 14, 20, 4, 11, 16, 23, 6, 10, 15, 21];

let sines: Int32Array | undefined;

export function md5(data: Uint8Array): string {
  return nativeMd5(data) ?? portableMd5(data);
}

export function portableMd5(data: Uint8Array): string {
  const state = Int32Array.of(0x6745_2301, 0xefcd_ab89, 0x98ba_dcfe, 0x1032_5476);
  const whole = data.length - (data.length % BLOCK);
  addBlocks(state, data, whole);

  const rest = data.length - whole;
  const tail = new Uint8Array(rest < BLOCK - LENGTH_SIZE ? BLOCK : 2 * BLOCK);
  const view = new DataView(tail.buffer);
  tail.set(data.subarray(whole));
  tail[rest] = 0x80;
  view.setBigUint64(tail.length - LENGTH_SIZE, BigInt(data.length * 8), true);
  addBlocks(state, tail, tail.length);

  for (const [index, word] of state.entries()) view.setInt32(4 * index, word, true);
  return encodeBytes(tail, 0, state.byteLength, 'hex');
}

function addBlocks(state: Int32Array, bytes: Uint8Array, end: number): void {
  sines ??= Int32Array.from({ length: 64 }, (_, step) => Math.abs(Math.sin(step + 1)) * 2 ** 32);
  for (let block = 0; block < end; block += BLOCK) {
    let a = state[0];
    let b = state[1];
    let c = state[2];
    let d = state[3];
    for (let step = 0; step < 64; step++) {
      const round = step >> 4;
      const mixed =
        round === 0
          ? (b & c) | (~b & d)
          : round === 1
            ? (b & d) | (c & ~d)
            : round === 2
              ? b ^ c ^ d
              : c ^ (b | ~d);
      const word =
        round === 0 ? step : round === 1 ? 5 * step + 1 : round === 2 ? 3 * step + 5 : 7 * step;
      const sum = (a + mixed + sines[step] + readInt32(bytes, block + 4 * (word & 15))) | 0;
      const rotation = ROTATIONS[4 * round + (step & 3)];
      a = d;
      d = c;
      c = b;
      b = (b + ((sum << rotation) | (sum >>> (32 - rotation)))) | 0;
    }
    state[0] += a;
    state[1] += b;
    state[2] += c;
    state[3] += d;
  }
}
