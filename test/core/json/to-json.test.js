import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RELAXED_FOR_JAVASCRIPT } from '../../../src/core/json/print/formats/extended.js';
import { printToString } from '../../../src/core/json/print/printer.js';
import { Document } from '../../../src/index.js';
import { documentBytes } from '../../support/arbitraries.js';
import { bytesOf, raw } from '../../support/raw.js';

test.each([
  [2 ** 53, raw.int64(2n ** 53n)],
  [-(2 ** 53), raw.int64(-(2n ** 53n))],
  [{ $numberLong: '9007199254740993' }, raw.int64(2n ** 53n + 1n)],
  [{ $numberLong: '-9007199254740993' }, raw.int64(-(2n ** 53n) - 1n)],
  [{ $numberLong: '-9223372036854775808' }, raw.int64(-(2n ** 63n))],
  [0, raw.double(0)],
  [{ $numberDouble: '-0.0' }, raw.double(-0)],
  [2 ** 53, raw.double(2 ** 53)],
  [{ $numberDouble: '-9007199254740994.0' }, raw.double(-(2 ** 53) - 2)],
  [{ $numberDouble: '1E+20' }, raw.double(1e20)],
  [1e21, raw.double(1e21)],
  [{ $numberDouble: 'NaN' }, raw.double(Number.NaN)],
])('toJSON gives %j', (expected, v) => {
  expect(Document.wrap(bytesOf({ v })).toJSON()).toEqual({ v: expected });
});

test('toJSON gives what JSON.parse makes of the printed document', () => {
  fc.assert(
    fc.property(documentBytes, (bytes) => {
      const text = printToString(bytes, 0x03, 0, { format: RELAXED_FOR_JAVASCRIPT });
      expect(JSON.stringify(Document.wrap(bytes))).toBe(JSON.stringify(JSON.parse(text)));
    }),
  );
});
