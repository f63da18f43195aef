import fc from 'fast-check';
import { Query } from 'mingo';
import { expect, test } from 'vitest';
import { compileFilter, Document } from '../../src/index.js';

const isContainer = (value) => typeof value === 'object' && value !== null;
const holds = (value, test) =>
  test(value) || (isContainer(value) && Object.values(value).some((v) => holds(v, test)));
const isNestedArray = (value) => Array.isArray(value) && value.some(Array.isArray);
const operandsOf = ({ operator, operand }) =>
  ['$in', '$nin', '$all'].includes(operator) ? operand : [operand];
const isOrder = ({ operator }) => /^\$[lg]te?$/.test(operator);

/** Whether the path meets an array before its last name. */
function crossesArray({ path, doc }) {
  let value = doc;
  return path
    .split('.')
    .slice(0, -1)
    .some((name) => {
      value = value?.[name];
      return Array.isArray(value);
    });
}

// Where mingo parts from the server, as docs/filters.md lists with its sources. Each has an example
// and the server's answer, and a test of whether a random case is of its kind.
const DIFFERENCES = [
  [
    { a: { $all: [1] } },
    { a: 1 },
    true,
    (c) => c.operator === '$all' && (c.path !== 'a' || !Array.isArray(c.doc.a)),
  ],
  [
    { a: { $type: 'number' } },
    { a: [0] },
    true,
    (c) => c.operator === '$type' && holds(c.doc, Array.isArray),
  ],
  [
    { a: { $mod: [2, 0] } },
    { a: 2.5 },
    true,
    (c) => c.operator === '$mod' && holds(c.doc, (v) => v === 2.5 || v === null),
  ],
  [
    { 'a.a': 0 },
    { a: [[0]] },
    false,
    (c) => holds(c.doc, isNestedArray) && (c.path !== 'a' || /mod|regex|elem/.test(c.operator)),
  ],
  [{ 'a.a': null }, { a: [{}] }, true, (c) => crossesArray(c) && operandsOf(c).includes(null)],
  [{ a: { $gte: null } }, {}, true, (c) => isOrder(c) && c.operand === null],
  [
    { 'a.a': { $size: 0 } },
    { a: [] },
    false,
    (c) =>
      crossesArray(c) &&
      (/size|elem/.test(c.operator) ||
        (c.operator === '$exists' && c.path === 'a.a.b') ||
        operandsOf(c).some(Array.isArray)),
  ],
  [
    { a: { $in: [[]] } },
    { a: [] },
    true,
    (c) => /(in|all)$/.test(c.operator) && c.operand.some(Array.isArray),
  ],
  [{ a: { $lt: [2] } }, { a: [] }, true, (c) => isOrder(c) && isContainer(c.operand)],
  [
    { a: { a: 1, b: 2 } },
    { a: { b: 2, a: 1 } },
    false,
    (c) => holds(c.operand, (v) => isContainer(v) && 'a' in v && 'b' in v),
  ],
  [
    { a: { $elemMatch: { a: 2 } } },
    { a: [2] },
    false,
    (c) =>
      c.operator === '$elemMatch' &&
      'a' in c.operand &&
      holds(c.doc, (v) => Array.isArray(v) && !v.every(isContainer)),
  ],
];

test.each(DIFFERENCES)('%j on %j is %s, where mingo differs', (filter, doc, answer) => {
  expect([compileFilter(filter)(Document.from(doc)), new Query(filter).test(doc)]).toEqual([
    answer,
    !answer,
  ]);
});

test('random filters agree with mingo, apart from those differences', () => {
  const scalar = fc.constantFrom(0, 1, 2, 2.5, 'a', 'b', true, null);
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      { weight: 2, arbitrary: scalar },
      fc.array(tie('value'), { maxLength: 3 }),
      fc.dictionary(fc.constantFrom('a', 'b'), tie('value'), { maxKeys: 2, noNullPrototype: true }),
    ),
  }));
  const operands = {
    '$eq $ne $lt $lte $gt $gte': value,
    '$in $nin $all': fc.array(fc.oneof(scalar, value), { maxLength: 6 }),
    $size: fc.nat(2),
    $exists: fc.boolean(),
    $type: fc.constantFrom('number', 'string', 'null', 'array', 'object'),
    $mod: fc.constant([2, 0]),
    $regex: fc.constant('^a'),
    $elemMatch: fc
      .tuple(fc.constantFrom('$gt', '$eq', 'a'), fc.nat(2))
      .map(([name, n]) => ({ [name]: n })),
  };
  const path = fc.constantFrom('a', 'a', 'a.a', 'a.0', 'a.a.b', 'a.0.a');
  const condition = fc.oneof(
    ...Object.entries(operands).flatMap(([names, operand]) =>
      names
        .split(' ')
        .map((name) =>
          fc.record({ path, operator: fc.constant(name), operand, negated: fc.boolean() }),
        ),
    ),
  );
  const toFilter = ({ path, operator, operand, negated }) => ({
    [path]: negated ? { $not: { [operator]: operand } } : { [operator]: operand },
  });
  const cases = fc.tuple(
    value,
    fc.constantFrom('$and', '$or', '$nor'),
    fc.array(condition, { minLength: 1, maxLength: 2 }),
  );
  fc.assert(
    fc.property(cases, ([a, logic, conditions]) => {
      const doc = { a };
      fc.pre(
        conditions.every((c) => DIFFERENCES.every(([, , , applies]) => !applies({ ...c, doc }))),
      );
      const filter = { [logic]: conditions.map(toFilter) };
      return compileFilter(filter)(Document.from(doc)) === new Query(filter).test(doc);
    }),
    { numRuns: 30_000 },
  );
});
