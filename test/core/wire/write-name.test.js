import * as bson from 'bson';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { serialize } from '../../../src/index.js';
import { codeOf } from '../../support/errors.js';
import { hex } from '../../support/raw.js';

// The second time an object is written, its names come from the cache.
function expectSameAsPeerTwice(object) {
  const expected = hex(bson.serialize(object));
  expect([hex(serialize(object)), hex(serialize(object))]).toEqual([expected, expected]);
}

test('names of every length around a slot’s are written whole', () => {
  for (let length = 0; length <= 20; length++) {
    for (const letter of ['a', 'b', 'é', '語']) {
      expectSameAsPeerTwice({ [letter.repeat(length)]: null });
    }
  }
});

test('names that take each other’s slots are told apart', () => {
  const name = fc.stringMatching(/^[abé]{0,17}$/);
  const objects = fc.array(fc.dictionary(name, fc.option(fc.integer()), { noNullPrototype: true }));
  fc.assert(fc.property(objects, (items) => expectSameAsPeerTwice({ items })));
});

test.each([
  ['remembered', () => 'fifteenLettersX'],
  ['new', (size) => `n${size}`],
])('a %s name may fall anywhere near the end of the buffer', (_, nameFor) => {
  // A buffer this large is not reused, so each call grows its own to fit the text.
  const text = 'x'.repeat(1_100_000);
  for (let size = 4050; size < 4100; size++) {
    const object = { text, pad: new Uint8Array(size), [nameFor(size)]: null };
    expect(serialize(object).equals(bson.serialize(object)), `${size}`).toBe(true);
  }
});

test('a remembered name carries nothing of an earlier document', () => {
  serialize({ secret: 'S'.repeat(100) });
  serialize({ first: 'short', q: null });
  const large = serialize({ first: 'x'.repeat(1_100_000), q: null });
  const after = Buffer.from(large.buffer, large.byteOffset + large.length);
  expect(after.length).toBeGreaterThan(0);
  expect(after.includes('S')).toBe(false);
});

test('a bad name is refused every time', () => {
  serialize({ 'a\ud800': 1 }, { replaceInvalidUtf8: true });
  for (let time = 0; time < 2; time++) {
    expect(codeOf(() => serialize({ 'a\ud800': 1 }))).toBe('invalid-utf8');
    expect(codeOf(() => serialize({ 'a\0': 1 }))).toBe('invalid-name');
  }
});
