import { describe, expect, test } from 'vitest';
import {
  BSONRegExp,
  BSONSymbol,
  BSONUndefined,
  compileFilter,
  Decimal128,
  Document,
  Double,
  MatchType,
  MaxKey,
  MinKey,
  matchTypeOf,
} from '../../src/index.js';
import { errorOf } from '../support/errors.js';
import { bytesOf, raw } from '../support/raw.js';

const matches = (filter, doc) => compileFilter(filter)(Document.from(doc));

// Every operator is tried on each of these values of `a`, and each row lists those that match.
const VALUES = {
  int: 5,
  double: new Double(5),
  long: 5n,
  decimal: new Decimal128('5.0'),
  seven: 7.5,
  nan: Number.NaN,
  text: 'five',
  null: null,
  missing: undefined,
  undefined: new BSONUndefined(),
  array: [1, 5n, 'five'],
  nulls: [null],
  empty: [],
  nested: [[5], [1, 5, 'five']],
  document: { b: 5 },
  documents: [{ b: 5 }, { c: 1 }],
};
const FIVES = 'int double long decimal';
const allBut = (names) =>
  Object.keys(VALUES)
    .filter((name) => !names.split(' ').includes(name))
    .join(' ');

test.each([
  [5, `${FIVES} array`],
  [{ $eq: 'five' }, 'text array'],
  [null, 'null missing nulls'],
  [Number.NaN, 'nan'],
  [[1, 5, 'five'], 'array nested'],
  [[], 'empty'],
  [{ b: 5 }, 'document documents'],
  [{ $ne: 5 }, allBut(`${FIVES} array`)],
  [{ $ne: null }, allBut('null missing nulls')],
  [{ $lt: 5 }, 'array'],
  [{ $lte: 5n }, `${FIVES} array`],
  [{ $gt: new Decimal128('5') }, 'seven'],
  [{ $gte: 5 }, `${FIVES} seven array`],
  [{ $gt: 'a' }, 'text array'],
  [{ $gte: null }, 'null missing nulls'],
  [{ $lt: null }, ''],
  [{ $lte: Number.NaN }, 'nan'],
  [{ $gt: Number.NaN }, ''],
  [{ $gt: [2] }, 'nested documents'],
  [{ $gt: new MinKey() }, allBut('')],
  [{ $gte: new MaxKey() }, ''],
  [{ $gt: 1, $lt: 5 }, 'array'],
  [{ $in: [5, null] }, `${FIVES} null missing array nulls`],
  [{ $in: [10, 11, 12, 13, 5, null, [5]] }, `${FIVES} null missing array nulls nested`],
  [{ $in: [10, 11, 12, 13, Number.NaN, /^f/] }, 'nan text array'],
  [{ $in: [] }, ''],
  [{ $nin: [5, null] }, allBut(`${FIVES} null missing array nulls`)],
  [{ $all: [5] }, `${FIVES} array`],
  [{ $all: [5, /^f/] }, 'array'],
  [{ $all: [[5]] }, 'nested'],
  [{ $all: [null] }, 'null missing nulls'],
  [{ $all: [] }, ''],
  [{ $all: [{ $elemMatch: { b: 5 } }, { $elemMatch: { c: 1 } }] }, 'documents'],
  [{ $size: 0 }, 'empty'],
  [{ $size: 1n }, 'nulls'],
  [{ $size: 3 }, 'array'],
  [{ $exists: true }, allBut('missing')],
  [{ $exists: 0 }, 'missing'],
  [{ $type: 'number' }, `${FIVES} seven nan array`],
  [{ $type: 18 }, 'long array'],
  [{ $type: ['null', 6, -1] }, 'null undefined nulls'],
  [{ $type: 'array' }, 'array nulls empty nested documents'],
  [{ $mod: [3, 2] }, `${FIVES} array`],
  [{ $mod: [3.9, 1.9] }, 'seven array'],
  [{ $regex: 'IV', $options: 'i' }, 'text array'],
  [/^5/, ''],
  [{ $elemMatch: { $gt: 1, $lt: 5 } }, ''],
  [{ $elemMatch: { $eq: 5 } }, 'array'],
  [{ $elemMatch: { $eq: null } }, 'nulls'],
  [{ $elemMatch: { $ne: 5 } }, 'array nulls nested documents'],
  [{ $elemMatch: { $elemMatch: { $eq: 5 } } }, 'nested'],
  [{ $elemMatch: { b: 5, c: 1 } }, ''],
  [{ $elemMatch: { $or: [{ b: 6 }, { c: 1 }] } }, 'documents'],
  [{ $elemMatch: {} }, 'nested documents'],
  [{ $not: { $gte: 5 } }, allBut(`${FIVES} seven array`)],
  [{ $not: /^f/ }, allBut('text array')],
  [
    {
      $within: {
        $box: [
          [0, 0],
          [9, 9],
        ],
      },
    },
    'array nested',
  ],
  [{ $near: [1, 4], $maxDistance: 1 }, 'array nested'],
])('{ a: %o } matches: %s', (condition, expected) => {
  const found = (filter) =>
    Object.keys(VALUES)
      .filter((name) => matches(filter, { a: VALUES[name] }))
      .join(' ');
  const filter = { a: condition };
  expect([found(filter), found(Document.from(filter))]).toEqual([expected, expected]);
  expect([found({ $and: [filter, {}] }), found({ $or: [{ z: 1 }, filter] })]).toEqual([
    expected,
    expected,
  ]);
  expect(found({ $nor: [filter, { z: 1 }] })).toBe(allBut(expected));
});

test.each([
  [{ 'a.b': 1 }, { a: [{ b: [0, 1] }] }, true],
  [{ 'a.b': 1 }, { a: [[{ b: 1 }]] }, false],
  [{ 'a.0.b': 1 }, { a: [[{ b: 1 }]] }, true],
  [{ 'a.1': 2 }, { a: [1, 2] }, true],
  [{ 'a.1': 2 }, { a: [{ 1: 2 }] }, true],
  [{ 'a.b': null }, { a: 1 }, true],
  [{ 'a.b': null }, { a: [{ b: 1 }, {}] }, true],
  [{ 'a.b': null }, { a: [1] }, false],
  [{ 'a.b': null }, { a: [] }, false],
  [{ 'a.b': { $exists: false } }, { a: [{ b: 1 }, {}] }, false],
  [{ 'a.b': { $ne: 1 } }, { a: [{ b: 1 }, { b: 2 }] }, false],
  [{ a: { x: 1, y: 2 } }, { a: { y: 2, x: 1 } }, false],
  [{ a: { $ref: 'c', $id: 1 }, 'a.$id': 1 }, { a: { $ref: 'c', $id: 1 } }, true],
  [{ a: 2n ** 53n + 1n }, { a: 2 ** 53 }, false],
  [{ a: { $mod: [4, -1] } }, { a: -5.9 }, true],
  [{ a: { $mod: [2, 1] } }, { a: 2n ** 60n + 1n }, true],
  [{ a: { $mod: [2, 0] } }, { a: Infinity }, false],
  [{ a: 'x' }, { a: new BSONSymbol('x') }, true],
  [{ a: /x/ }, { a: new BSONSymbol('x') }, true],
  [{ a: /x/i }, { a: /x/i }, true],
  [{ a: /x/i }, { a: /x/ }, false],
  [{ a: { $eq: /x/ } }, { a: 'x' }, false],
])('%o on %o is %s', (filter, doc, expected) => {
  expect(matches(filter, doc)).toBe(expected);
});

test.each([
  ['a b # note\n c', 'x', 'abc', 'a b'],
  ['a[ #]\\ b', 'x', 'a# b', 'ab'],
  ['^b$', 'm', 'a\nb\nc', 'a\rb'],
  ['a$', '', 'a\n', 'a\n\n'],
  ['\\Aa\\z', 'm', 'a', 'a\n'],
  ['a.b', '', 'a\rb', 'a\nb'],
  ['^a[\\s\\S][\\S][\\v]$', '', 'a\u00a0\u3000\n', 'a  \n'],
  ['^$|\\A\\z', 'm', 'a\n\nb', 'a😀b'],
  ['a.b', 's', 'a\nb', 'ab'],
  ['^.$', '', '😀', 'ab'],
  ['(?i)é\\-\\@', 'u', 'É-@', 'e-@'],
  ['\\Qa.b\\E{2}', '', 'a.bb', 'axbb'],
  ['^[\\w-.\\s]+{}$', '', 'a-. {}', 'a\u00a0{}'],
  ['[]a]\\x{e9}\\p{Lu}\\S', '', ']éA\u00a0', ']éa.'],
])('the pattern %j with flags %j means what it does in PCRE', (pattern, flags, yes, no) => {
  const filter = { a: new BSONRegExp(pattern, flags) };
  expect([matches(filter, { a: yes }), matches(filter, { a: no })]).toEqual([true, false]);
});

describe('points', () => {
  const notch = [
    [0, 0],
    [4, 0],
    [4, 4],
    [2, 1],
    [0, 4],
  ];

  test.each([
    [
      {
        $geoWithin: {
          $box: [
            [4, 0],
            [0, 2],
          ],
        },
      },
      [
        [4, 2],
        { x: 1, y: 1n },
        [
          [9, 9],
          [1, 1],
        ],
      ],
      [[4, 3], [1], ['1', 1]],
    ],
    [{ $within: { $center: [[1, 1], 5] } }, [[4, 5]], [[4, 5.1]]],
    [
      { $within: { $polygon: notch } },
      [
        [1, 1],
        [2, 0],
        [2, 1],
        [3.9, 3],
      ],
      [
        [2, 2],
        [-1, 0],
        [5, 1],
        [2, 4],
      ],
    ],
    [{ $near: { x: 0, y: 0 } }, [[1e9, 0]], [null, [Number.NaN, 0]]],
  ])('%j', (condition, inside, outside) => {
    const results = [...inside, ...outside].map((a) => matches({ a: condition }, { a }));
    expect(results).toEqual([...inside.map(() => true), ...outside.map(() => false)]);
  });
});

test.each([
  [{ $where: 'true' }, '$where'],
  [{ $expr: {} }, '$expr'],
  [{ $gt: 1 }, '$gt'],
  [{ $or: [] }, '$or'],
  [{ $and: [1] }, '$and'],
  [{ a: undefined }, 'a'],
  [{ a: { $in: [1, undefined] } }, 'a.$in.1'],
  [{ a: { $exists: new BSONUndefined() } }, 'a.$exists'],
  [{ a: { b: [new BSONUndefined()] } }, 'a.b.0'],
  [{ a: { $foo: 1 } }, 'a.$foo'],
  [{ a: { b: 1, $gt: 1 } }, 'a.b'],
  [{ a: { $in: 1 } }, 'a.$in'],
  [{ a: { $nin: [{ $gt: 1 }] } }, 'a.$nin.0'],
  [{ a: { $all: [{ $gt: 1 }] } }, 'a.$all.0'],
  [{ a: { $ne: /x/ } }, 'a.$ne'],
  [{ a: { $gt: /x/ } }, 'a.$gt'],
  [{ a: { $size: 1.5 } }, 'a.$size'],
  [{ a: { $type: 'integer' } }, 'a.$type'],
  [{ a: { $type: 0 } }, 'a.$type'],
  [{ a: { $type: [] } }, 'a.$type'],
  [{ a: { $mod: [0.5, 0] } }, 'a.$mod'],
  [{ a: { $mod: [2, Number.NaN] } }, 'a.$mod'],
  [{ a: { $mod: [2] } }, 'a.$mod'],
  [{ a: { $regex: 1 } }, 'a.$regex'],
  [{ a: { $regex: 'a++' } }, 'a.$regex'],
  [{ a: { $regex: '\\X' } }, 'a.$regex'],
  [{ a: { $regex: '[[:nope:]]' } }, 'a.$regex'],
  [{ a: { $regex: 'a', $options: 'y' } }, 'a.$regex'],
  [{ a: { $regex: /a/i, $options: 'm' } }, 'a.$regex'],
  [{ a: { $regex: 'a', $options: 1 } }, 'a.$options'],
  [{ a: { $options: 'i' } }, 'a.$options'],
  [{ a: { $not: 1 } }, 'a.$not'],
  [{ a: { $not: {} } }, 'a.$not'],
  [{ a: { $elemMatch: 1 } }, 'a.$elemMatch'],
  [{ a: { $elemMatch: { $where: '' } } }, 'a.$elemMatch.$where'],
  [{ a: { $within: {} } }, 'a.$within'],
  [{ a: { $geoWithin: { $geometry: {} } } }, 'a.$geoWithin.$geometry'],
  [{ a: { $within: { $polygon: [[0, 0]] } } }, 'a.$within.$polygon'],
  [{ a: { $within: { $center: [[0, 0], -1] } } }, 'a.$within.$center.1'],
  [{ a: { $near: { $geometry: {} } } }, 'a.$near'],
  [{ a: { $maxDistance: 1 } }, 'a.$maxDistance'],
])('%o is refused when compiled', (filter, path) => {
  expect(errorOf(() => compileFilter(filter))).toMatchObject({ code: 'invalid-query', path });
});

test('operators nested too deep are refused', () => {
  let condition = { $eq: 1 };
  for (let level = 0; level < 900; level++) condition = { $not: condition };
  expect(errorOf(() => compileFilter({ a: condition })).message).toMatch(/more than 200 deep/);
});

test('a compiled filter keeps no tie to its source, and places damage', () => {
  const bytes = bytesOf({ a: raw.int32(1) });
  const test = compileFilter(Document.wrap(bytes));
  bytes.fill(0);
  expect(test(Document.from({ a: 1 }))).toBe(true);
  expect(errorOf(() => test(Document.wrap(bytesOf({ z: [0x55, Buffer.of()] })))).path).toBe('z');
});

test('MatchType has the codes of BSONObj', () => {
  const names =
    '$eq $lt $lte $gt $gte $in $ne $size $all $nin $exists $mod $type $regex $options $elemMatch $near $within $maxDistance';
  const codes = [0, 1, 3, 4, 6, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21];
  expect([names.split(' ').map(matchTypeOf), Object.values(MatchType)]).toEqual([codes, codes]);
  expect([matchTypeOf('$geoWithin'), matchTypeOf('toString')]).toEqual([
    MatchType.opWITHIN,
    undefined,
  ]);
});

test('a regex that exhausts the engine is an error with a path', () => {
  expect(errorOf(() => matches({ a: /^.*z/ }, { a: `я${'a'.repeat(3e7)}` }))).toMatchObject({
    code: 'too-large',
    path: 'a',
  });
});
