import { expect, test } from 'vitest';
import { Document, Double } from '../../../src/index.js';
import { codeOf } from '../../support/errors.js';

// Bare names and the shell's format are left to JavaScript by the kernel, so these reach that code.
const read = (text) => Document.fromJSON(text, { lenient: true });

test('the first and the last surrogate pair are read', () => {
  expect(read('{s: "\\ud800\\udc00\\udbff\\udfff"}').get('s')).toBe('\u{10000}\u{10ffff}');
});

test('a zero in a name is refused, whatever escape follows it', () => {
  expect(codeOf(() => read('{a: 1, "b\\u0000\\n": 1}'))).toBe('invalid-name');
});

test('an int64 of 16 digits keeps its last', () => {
  expect(read('{n: {$numberLong: "9007199254740993"}}').getBigInt('n')).toBe(2n ** 53n + 1n);
});

test('a hex number leaves no trace on the next number', () => {
  const { a, b } = read('{a: 0x10, b: 18446744073709551616}').toObject();
  expect([a, b]).toEqual([16, 2 ** 64]);
});

test('a long binary prints as one run of base64', () => {
  const b = Buffer.alloc(100_000, 'abcde');
  expect(Document.from({ b }).jsonString('shell').includes(b.toString('base64'))).toBe(true);
});

test('a double has an exponent from 1e16 on', () => {
  const doc = Document.from({ a: new Double(1e16 - 2), b: new Double(1e16) });
  expect(doc.jsonString('shell')).toMatch(/9999999999999998\.0,.*1E\+16/);
});
