import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Document, documentsIn } from '../../../src/index.js';
import { documentBytes } from '../../support/arbitraries.js';
import { codeOf, errorOf } from '../../support/errors.js';
import { bytesOf, EVERY_TYPE, nested, raw, unhex } from '../../support/raw.js';

test.each([
  ['', /at least 5 bytes/],
  ['04000000', /length is 4/],
  ['ffffffff00', /length is -1/],
  ['0600000000', /only 5 bytes remain/],
  ['0500000001', /zero byte/],
  ['050000000000', /there are 6 bytes/],
])('wrap refuses the frame %j', (bytes, message) => {
  expect(errorOf(() => Document.wrap(unhex(bytes))).message).toMatch(message);
});

// In { a: { b: value } } the inner element starts at byte 11, and its value at byte 14.
describe.each([
  ['an unknown type', [0x55, ''], 11],
  ['a short int64', [0x12, '01020304'], 11],
  ['a string longer than its document', [0x02, '090000006100'], 11],
  ['a string of negative length', [0x02, 'ffffffff6100'], 11],
  ['a string with no terminator', [0x02, '020000006161'], 19],
  ['invalid UTF-8', [0x02, '0300000061ff00'], 19],
  ['a boolean of 2', [0x08, '02'], 14],
  ['a regex with no flags', [0x0b, '6100'], 11],
  ['an old binary with a wrong inner length', [0x05, '05000000020200000000'], 14],
  ['a scope of the wrong length', [0x0f, '0e00000001000000000600000000'], 14],
  ['a sub-document with no terminator', [0x03, '0500000001'], 18],
])('%s', (_, [type, value], offset) => {
  const bytes = bytesOf({ a: raw.document({ b: [type, unhex(value)] }), z: raw.int32(1) });
  const doc = Document.wrapAt(Buffer.concat([Buffer.alloc(3), bytes, Buffer.alloc(40)]), 3);

  test.each(['validate', 'toObject', 'jsonString', 'get'])('is placed by %s', (method) => {
    const error = errorOf(() => (method === 'get' ? doc.get('a.b') : doc[method]()));
    expect(error).toMatchObject({ path: 'a.b', offset });
    expect(error.message).toContain(`(path "a.b", byte ${offset})`);
  });

  test('does not stop the reading of another field', () => {
    expect([doc.valid(), doc.get('z')]).toEqual([false, 1]);
  });

  test('is not hidden by a fallback', () => {
    const getter = { 2: 'getString', 3: 'getDocument', 5: 'getBinary', 8: 'getBoolean' }[type];
    if (type === 0x0f) expect(doc.getString('a.b', 'other type')).toBe('other type');
    else expect(errorOf(() => doc[getter ?? 'getString']('a.b', null)).path).toBe('a.b');
  });
});

test('UTF-8 is judged as TextDecoder judges it, in names and in text of any length', () => {
  const strict = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
  const byte = fc.constantFrom(
    0x41,
    0x80,
    0x8f,
    0x90,
    0x9f,
    0xa0,
    0xbf,
    0xc1,
    0xc2,
    0xe0,
    0xed,
    0xef,
    0xf0,
    0xf4,
    0xf5,
  );
  const padding = fc.nat(300).map((length) => Array(length).fill(0x61));
  fc.assert(
    fc.property(padding, fc.array(byte, { maxLength: 4 }), fc.nat(9), (before, middle, after) => {
      const text = Buffer.from([...before, ...middle, ...Array(after).fill(0x62)]);
      const asValue = Document.wrap(bytesOf({ s: raw.string(text) }));
      const asName = Document.wrap(bytesOf([[text, raw.null]]));
      let expected;
      try {
        expected = strict.decode(text);
      } catch {
        for (const method of ['validate', 'toObject', 'jsonString']) {
          for (const doc of [asValue, asName]) {
            expect(codeOf(() => doc[method]())).toBe('invalid-utf8');
          }
        }
        return;
      }
      expect(asValue.valid() && asName.valid()).toBe(true);
      expect([asValue.get('s'), asName.getFieldNames()[0]]).toEqual([expected, expected]);
    }),
    { numRuns: 4000 },
  );
});

test.each(['validate', 'toObject', 'jsonString', 'hash', 'okForStorage'])(
  '%s reads 1,000 levels and refuses more',
  (method) => {
    expect(() => Document.wrap(nested(1000))[method]()).not.toThrow();
    expect(codeOf(() => Document.wrap(nested(1001))[method]())).toBe('too-deep');
    expect(codeOf(() => Document.wrap(nested(100_000, 0x04))[method]())).toBe('too-deep');
  },
);

test('every well-formed document is valid', () => {
  fc.assert(fc.property(documentBytes, (bytes) => Document.wrap(bytes).valid()));
});

test('a buffer that changes after wrapping gives an error, not a hang', () => {
  const bytes = bytesOf({ a: raw.int32(1) });
  const doc = Document.wrap(bytes);
  bytes.fill(0x61, 4);
  expect(codeOf(() => doc.get('a'))).toBe('invalid-bson');
  bytes.fill(0x61);
  expect([doc.isValid(), doc.valid()]).toEqual([false, false]);
});

test('documentsIn gives the whole documents of a cut dump, then the place', () => {
  const one = bytesOf({ a: raw.int32(1) });
  const docs = documentsIn(Buffer.concat([one, one, one.subarray(0, 7)]));
  expect([docs.next().value.get('a'), docs.next().value.get('a')]).toEqual([1, 1]);
  expect(errorOf(() => docs.next())).toMatchObject({ documentNumber: 3, offset: 24 });
});

test('a document past the 2 GiB mark of a buffer reads like any other', () => {
  // Pages that are never touched take no memory.
  const dump = new Uint8Array(2 ** 31 + 4096);
  const small = Document.wrap(bytesOf(EVERY_TYPE));
  small.writeTo(dump, 2 ** 31 + 1);
  const far = Document.wrapAt(dump, 2 ** 31 + 1);
  expect([far.valid(), far.woCompare(small), far.hash()]).toEqual([true, 0, small.hash()]);
  expect([far.jsonString(), far.toObject()]).toEqual([small.jsonString(), small.toObject()]);
});
