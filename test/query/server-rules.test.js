import { expect, test } from 'vitest';
import { compileFilter, compileUpdate, Document, project } from '../../src/index.js';
import { codeOf, errorOf } from '../support/errors.js';

// Corners in which the answers come from the server's source.

const doc = (text) => Document.fromJSON(text, { lenient: true });
const crs = (name) => `crs: {type: "name", properties: {name: "${name}"}}`;

test.each([
  ['{type: "Point", coordinates: [1, 1]}', true],
  ['{coordinates: [1, 90, 500], type: "Point"}', true],
  ['[{type: "Point", coordinates: [-1, 1]}, {type: "Point", coordinates: [180, 1]}]', true],
  [`{type: "Point", coordinates: [1, 1], ${crs('EPSG:4326')}}`, true],
  [`{type: "Point", coordinates: [1, 1], ${crs('EPSG:3857')}}`, false],
  ['{type: "Point", coordinates: [-1, 1]}', false],
  ['{type: "Point", coordinates: [181, 1]}', false],
  ['{type: "Point", coordinates: [1, 91]}', false],
  ['{type: "Point"}', false],
  ['{coordinates: [1, 1]}', false],
  ['{type: "MultiPoint", coordinates: [[1, 1]]}', false],
])('a flat shape holds %s: %s', (g, result) => {
  for (const shape of ['$box: [[0, 0], [200, 200]]', '$polygon: [[0, 0], [0, 400], [400, 0]]']) {
    expect(compileFilter(doc(`{g: {$geoWithin: {${shape}}}}`))(doc(`{g: ${g}}`))).toBe(result);
  }
});

test.each([
  ['42.00', true],
  ['42.13', false],
  ['NaN', false],
  ['9223372036854775810', false],
])('bit 1 of the Decimal128 %s is set: %s', (v, result) => {
  expect(compileFilter({ v: { $bitsAllSet: 2 } })(doc(`{v: NumberDecimal("${v}")}`))).toBe(result);
});

test.each([
  ['{"a.b": {$slice: 1}}', '{a: [[{b: [1, 2]}], {b: [1, 2]}]}', '{a: [[{b: [1, 2]}], {b: [1]}]}'],
  ['{"a.b": {$slice: 1}, z: 1}', '{a: [[{b: [1, 2], c: 1}]]}', '{a: [[{b: [1, 2]}]]}'],
  ['{"a.b": {$slice: 1}, "a.c": 0}', '{a: [[{b: [1, 2], c: 1}]]}', '{a: [[{b: [1, 2]}]]}'],
  ['{"a.b.c": {$slice: 1}}', '{a: [[{b: [{c: [1, 2]}]}]]}', '{a: [[{b: [{c: [1, 2]}]}]]}'],
  ['{"a.b.c": {$slice: 1}}', '{a: [{b: [{c: [1, 2]}]}]}', '{a: [{b: [{c: [1]}]}]}'],
  [
    '{b: {$elemMatch: {$gt: 0}}, a: {$elemMatch: {$gt: 0}}}',
    '{a: [1], b: [2]}',
    '{b: [2], a: [1]}',
  ],
])('%s of %s is %s', (spec, before, after) => {
  expect(project(doc(before), doc(spec)).jsonString()).toBe(doc(after).jsonString());
});

test.each([
  ['{$or: [{a: 0}, {b: 5}]}', undefined],
  ['{$or: [{a: {$gt: 2}}, {a: 0}]}', undefined],
  ['{$or: [{a: 2, b: 5}, {a: 0}]}', undefined],
  ['{$or: [{}, {}]}', undefined],
  ['{$nor: [{a: 2, b: 0}]}', undefined],
  ['{a: {$not: {$gt: 1, $lt: 0}}}', undefined],
  ['{a: 3, $or: [{a: 0}, {b: 5}]}', 2],
  ['{$or: [{a: {$gt: 1}}]}', 1],
  ['{$or: [{a: 0}, {a: /x/}, {a: {$eq: 3}}]}', 2],
  ['{$and: [{a: 2}, {}]}', 1],
])('with the filter %s, $ is %s', (text, index) => {
  const [before, options] = [doc('{a: [1, 2, 3], b: [4, 5, 6]}'), { filter: doc(text) }];
  const picked = () => project(before, { 'a.$': 1 }, options).toObject().a;
  const updated = () => compileUpdate({ $set: { 'a.$': 0 } }, options)(before).toObject().a;
  if (index === undefined)
    expect([picked, updated].map(codeOf)).toEqual(['invalid-query', 'invalid-query']);
  else expect([picked(), updated()]).toEqual([[index + 1], [1, 2, 3].with(index, 0)]);
});

const column = (hex, subtype = 7) => `HexData(${subtype}, "${hex}")`;
const tail = (offset) =>
  `{$v: 2, diff: {sdata: {b: {t: {o: ${offset}, d: ${column('aabb', 0)}}}}}}`;

test.each([
  [`{data: {t: ${column('010200')}, u: 1}}`, tail(2), `{data: {t: ${column('0102aabb')}, u: 1}}`],
  [`{data: {t: ${column('01')}}}`, tail(1), `{data: {t: ${column('01aabb')}}}`],
  [`{data: {t: ${column('01')}}}`, tail(2), `{data: {t: ${column('01')}}}`],
  ['{data: {}}', tail(0), '{data: {}}'],
  ['{data: 1}', tail(0), '{data: null}'],
  ['{_id: 1, a: 1}', '{_id: 1, b: 2.0, $v: 2}', '{_id: 1, b: 2.0, $v: 2}'],
])('%s, after the oplog entry %s', (before, o, after) => {
  expect(compileUpdate(doc(o))(doc(before)).jsonString()).toBe(doc(after).jsonString());
});

test.each([
  ['{data: {t: 1}}', tail(0), 'type-mismatch', 'data.t'],
  [`{data: {t: ${column('01', 0)}}}`, tail(0), 'type-mismatch', 'data.t'],
  ['{}', tail(-1), 'invalid-query', 'diff.sdata.b.t'],
  ['{}', '{$v: 2, diff: {b: {t: {o: 0, d: 1}}}}', 'invalid-query', 'diff.b.t'],
  ['{_id: 2}', '{_id: 1}', 'invalid-path', '_id'],
  ['{a: 1}', '{_id: 1}', 'missing-field', '_id'],
  ['{_id: 1}', '{_id: 1, $set: {a: 1}}', 'invalid-query', '_id'],
])('%s refuses the oplog entry %s', (before, o, code, path) => {
  expect(errorOf(() => compileUpdate(doc(o))(doc(before)))).toMatchObject({ code, path });
});

// The answers of MongoDB 8.0.23.
test.each([
  ['{a:[1,5,20]}', '{a:{$gte:2,$lte:10}}', '{$set:{"a.$":9}}', '{a:[1,9,20]}'],
  ['{a:[1,5,20]}', '{a:{$type:"int",$in:[5,20]}}', '{$set:{"a.$":9}}', '{a:[9,5,20]}'],
  ['{a:[1,5,20]}', '{a:{$in:[20],$lt:3}}', '{$set:{"a.$":9}}', '{a:[9,5,20]}'],
  ['{a:[1,5,20]}', '{$or:[{a:20},{a:5}]}', '{$set:{"a.$":9}}', '{a:[1,9,20]}'],
  ['{a:[1,5],b:[5,1]}', '{b:5,a:5}', '{$set:{"a.$":9}}', '{a:[9,5],b:[5,1]}'],
  [
    '{a:NumberDecimal("19.99")}',
    '{}',
    '{$mul:{a:NumberDecimal("1.00")}}',
    '{a:NumberDecimal("19.99")}',
  ],
  ['{a:0.0}', '{}', '{$mul:{a:-1}}', '{a:0.0}'],
  [
    '{a:NumberDecimal("1")}',
    '{}',
    '{$inc:{a:1000000000000.125}}',
    '{a:NumberDecimal("1000000000001.12")}',
  ],
  ['{_id:0}', '{}', '{$set:{_id:0.0}}', undefined],
])('on %s, found by %s, %s gives %s', (...texts) => {
  const [doc, filter, update, wanted] = texts.map(
    (text) => text && Document.fromJSON(text, { lenient: true }),
  );
  const apply = () => compileUpdate(update, { filter })(doc).jsonString('canonical');
  if (wanted) expect(apply()).toBe(wanted.jsonString('canonical'));
  else expect(apply).toThrow('cannot change _id');
});

test('a point on a slanted edge is in a polygon on its right side only', () => {
  const isWithin = compileFilter({
    p: {
      $geoWithin: {
        $polygon: [
          [-2, 0],
          [-4, -1],
          [2, -4],
        ],
      },
    },
  });
  expect(
    [
      [0, -3],
      [0, -2],
      [2, -4],
    ].map((p) => isWithin(Document.from({ p }))),
  ).toEqual([false, true, true]);
});

test('\\z finds the end after a character of two UTF-16 units', () => {
  expect(compileFilter({ s: { $regex: '.\\z' } })(Document.from({ s: 'b😀' }))).toBe(true);
});
