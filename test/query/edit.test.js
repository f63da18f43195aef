import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Document, project } from '../../src/index.js';
import { documentBytes } from '../support/arbitraries.js';
import { codeOf, errorOf } from '../support/errors.js';
import { bytesOf, hex, raw } from '../support/raw.js';

const { fromJSON } = Document;

describe('set and remove', () => {
  const doc = fromJSON('{"a":{"x":1.0,"y":[1,2]},"b":2,"b":3}');
  const withA = (a) => hex(fromJSON(`{"a":${a},"b":2,"b":3}`));

  test.each([
    ['a.x', 'text', '{"x":"text","y":[1,2]}'],
    ['a.z.0.q', 1, '{"x":1.0,"y":[1,2],"z":{"0":{"q":1}}}'],
    ['a.y.0', [], '{"x":1.0,"y":[[],2]}'],
    ['a.y.4.k', true, '{"x":1.0,"y":[1,2,null,null,{"k":true}]}'],
    [['a', 'p.q'], null, '{"x":1.0,"y":[1,2],"p.q":null}'],
  ])('set %j changes that path alone', (path, value, a) => {
    expect([hex(doc.set(path, value)), doc.set(path, value).isOwned()]).toEqual([withA(a), true]);
  });

  test.each([
    ['a.x', '{"y":[1,2]}'],
    ['a.y.0', '{"x":1.0,"y":[2]}'],
    ['a.y.5', '{"x":1.0,"y":[1,2]}'],
    ['a.x.deeper', '{"x":1.0,"y":[1,2]}'],
  ])('remove %j drops that path alone', (path, a) => {
    expect(hex(doc.remove(path))).toBe(withA(a));
  });

  test('of duplicate names, the first is edited', () => {
    expect([doc.set('b', 9).vals('number'), doc.remove('b').vals('number')]).toEqual([[9, 3], [3]]);
  });

  test.each([
    ['a.x.y', 1, 'invalid-path', 'a.x'],
    ['a.y.name', 1, 'invalid-path', 'a.y.name'],
    ['a.y.01', 1, 'invalid-path', 'a.y.01'],
    ['a.y.999999999', 1, 'too-large', 'a.y.999999999'],
    ['a.x', undefined, 'invalid-value', 'a.x'],
    ['a.x', { n: [2n ** 64n] }, 'out-of-range', 'a.x.n.0'],
    ['a.\0', 1, 'invalid-name', 'a.\0'],
  ])('set %j to %o is refused', (path, value, code, where) => {
    expect(errorOf(() => doc.set(path, value))).toMatchObject({ code, path: where });
  });

  test('the limits hold', () => {
    const path = Array(1000).fill('n');
    expect(Document.EMPTY.set(path, 1).valid()).toBe(true);
    expect(codeOf(() => Document.EMPTY.set(path, {}))).toBe('too-deep');
    expect(codeOf(() => Document.EMPTY.set([...path, 'n'], 1))).toBe('too-deep');
    expect(codeOf(() => Document.EMPTY.set('a', 1, { maxSize: 11 }))).toBe('too-large');
  });

  test('removing what was added gives the same bytes', () => {
    fc.assert(
      fc.property(documentBytes, (bytes) => {
        const outer = Document.wrap(bytesOf({ d: [0x03, bytes], z: raw.null }));
        const edited = outer.set('d.added.x', 5);
        expect([edited.valid(), edited.get('d.added.x'), hex(edited.remove('d.added'))]).toEqual([
          true,
          5,
          hex(outer),
        ]);
      }),
    );
  });
});

describe('project', () => {
  const doc = fromJSON(
    '{"_id":1,"a":{"x":1.0,"y":2},"list":[7,{"x":3,"y":4},{"y":5},[{"x":6}]],"s":"t"}',
  );

  test.each([
    [{ s: 1, 'a.x': true }, '{"a":{"x":1.0},"s":"t"}'],
    [{ a: { y: 1 }, _id: 1 }, '{"_id":1,"a":{"y":2}}'],
    [{ _id: 0, s: 1 }, '{"s":"t"}'],
    [{ _id: 1 }, '{"_id":1}'],
    [{ 'list.x': 1, 's.x': 1, none: 1 }, '{"list":[{"x":3},{},[{"x":6}]]}'],
    [{ 'list.x': 0, a: 0, 's.x': 0 }, '{"_id":1,"list":[7,{"y":4},{"y":5},[{}]],"s":"t"}'],
    [{ _id: 0, list: 0, a: false }, '{"s":"t"}'],
    [{}, doc.jsonString()],
  ])('%j', (spec, expected) => {
    expect(hex(project(doc, spec))).toBe(hex(fromJSON(expected)));
  });

  test.each([
    { a: 1, s: 0 },
    { a: 1, 'a.x': 1 },
    { 'a.x': 1, a: 1 },
    { a: 'yes' },
    { a: {} },
    { list: { $slice: '1' } },
    { 'list.$': 1 },
  ])('%j is refused', (spec) => expect(codeOf(() => project(doc, spec))).toBe('invalid-query'));
});
