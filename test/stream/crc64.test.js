import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { Kernel } from '../../src/core/kernel/load.js';
import { Document } from '../../src/index.js';
import { Crc64 } from '../../src/stream/crc64.js';
import { crc64 } from '../support/archive.js';
import { isKernelOn } from '../support/kernel.js';

function sumOf(bytes) {
  const crc = new Crc64();
  crc.add(bytes, 0, bytes.length);
  return crc;
}

const someBytes = fc.uint8Array({ maxLength: 700, size: 'max' });

// The second is the standard check value, and the third is what `xz --check=crc64` stores.
test.each([
  ['nothing', Buffer.alloc(0), 0n],
  ['the digits', Buffer.from('123456789'), 0x995dc9bbdf1939fan],
  ['more than the kernel’s input', Buffer.alloc(5_000_003, '0123456789abcde'), 0x6043eddd7ace1775n],
])('the CRC-64/XZ of %s', (_, bytes, expected) => {
  expect(sumOf(bytes).value()).toBe(BigInt.asIntN(64, expected));
});

test('pieces of any length, added or appended, give the checksum of the whole', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(someBytes, fc.boolean()), { maxLength: 4 }), (pieces) => {
      const whole = Buffer.concat(pieces.map(([bytes]) => bytes));
      const crc = new Crc64();
      let at = 0;
      for (const [bytes, isApart] of pieces) {
        if (isApart) crc.append(crc64(bytes), bytes.length);
        else crc.add(whole, at, at + bytes.length);
        at += bytes.length;
        // Other work of the kernel's comes between two pieces.
        Document.fromJSON('{"x":1.5e-300}').jsonString('canonical', true);
      }
      expect(crc.value()).toBe(crc64(whole));
    }),
    { numRuns: 200 },
  );
});

test('appending takes lengths past 32 bits', () => {
  const zeros = Buffer.alloc(2 ** 20);
  const piece = sumOf(zeros).value();
  const [byPiece, atOnce, tail] = [sumOf(Buffer.from('a')), sumOf(Buffer.from('a')), new Crc64()];
  for (let count = 0; count < 4099; count++) {
    byPiece.append(piece, zeros.length);
    tail.append(piece, zeros.length);
  }
  atOnce.append(tail.value(), 4099 * zeros.length);
  expect(atOnce.value()).toBe(byPiece.value());
});

test.runIf(isKernelOn)('a long stretch goes to the kernel, and a short one does not', () => {
  const take = vi.spyOn(Kernel.prototype, 'take');
  const calls = [100, 10_000].map((size) => sumOf(Buffer.alloc(size)) && take.mock.calls.length);
  take.mockRestore();
  expect(calls).toEqual([0, 1]);
});
