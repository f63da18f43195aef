// Random documents and queries as raw values. The pools are small, so that they often meet.

import { deserialize } from 'bson';
import { ID, raw } from '../support/raw.js';

const { array, document, int32, string } = raw;

const INTEGERS = [0, 1, 2, 3, -1].map(int32);
const NUMBERS = [
  ...INTEGERS,
  int32(2 ** 31 - 1),
  ...[1, 2.5, -0, 0.1, 2 ** 53, 2 ** 63, Number.NaN, Number.NEGATIVE_INFINITY].map(raw.double),
  ...[2n, -3n, 2n ** 53n + 1n, 2n ** 63n - 1n, -(2n ** 63n)].map(raw.int64),
  raw.decimal(10, -1),
  raw.decimal(1, -1),
  raw.decimal(4213, -2),
  raw.decimal(25, -1),
  raw.decimal(1, 30),
  raw.decimal(1999, -2),
  raw.decimal(100, -2),
  raw.decimal(0, -1),
  raw.decimal(10n ** 34n - 1n, -3),
  ...[0, 1_000_000_000_000.125, 1e-20].map(raw.double),
  raw.decimalNaN,
  raw.decimalInfinity,
];
const OTHERS = [
  ...['', 'a', 'ab', 'B', 'é'].map(string),
  raw.symbol('a'),
  raw.boolean(true),
  raw.boolean(false),
  raw.date(-1),
  raw.date(1),
  raw.timestamp(1, 2),
  raw.objectId(ID),
  raw.binary([3]),
  raw.binary([1, 2], 128),
  raw.regex('^a'),
  raw.regex('b', 'i'),
  raw.code('a'),
  raw.minKey,
  raw.maxKey,
];
const PATHS = 'a a a b a.a a.a a.b b.a a.0 a.1 a.a.b a.0.a a.a.0 a.0.0'.split(' ');
const TARGETS = [...PATHS, '_id', 'c', 'c.b', 'a.$[]', 'a.$[].a', 'a.a.$[]', 'a.$[].$[]'];
const TYPES = 'number string null array object undefined double regex minKey'.split(' ');

/** Roughly whether an operator can work at a path of a decoded value. */
function fits(operator, [name, ...rest], value) {
  if (name === '$[]')
    return Array.isArray(value) && value.every((item) => fits(operator, rest, item));
  if (name === '_id') return false;
  if (name !== undefined) {
    const canHold = Array.isArray(value) ? /\d/.test(name) : value?.constructor === Object;
    return (canHold || value === undefined) && fits(operator, rest, value?.[name]);
  }
  if (/set$|min|max|rename/.test(operator) || value === undefined) return true;
  return /inc|mul|bit/.test(operator) ? typeof value === 'number' : Array.isArray(value);
}

export function randomQueries(random) {
  const pick = (list) => list[random(list.length)];
  const oneOf = (...makers) => pick(makers)();
  const some = (least, most, make) =>
    Array.from({ length: least + random(most - least + 1) }, make);
  const fields = (least, most, make) => document(Object.fromEntries(some(least, most, make)));
  const path = () => pick(PATHS);
  const direction = () => int32(pick([1, -1]));
  const number = () => pick(pick([INTEGERS, NUMBERS]));

  /** Only a stored value may be undefined. */
  function value(depth = 2, empty = [raw.null]) {
    const inner = () => value(depth - 1, empty);
    const kind = random(depth > 0 ? 5 : 2);
    if (kind < 2) return pick(pick([INTEGERS, INTEGERS, NUMBERS, OTHERS, empty]));
    if (kind === 2) return fields(0, 2, () => [pick(['a', 'b']), inner()]);
    return array(
      ...some(0, 3, () => (kind === 3 ? inner() : fields(0, 2, () => [pick(['a', 'b']), inner()]))),
    );
  }

  const operand = () => value(pick([0, 0, 0, 1, 2]));
  const operands = () => array(...some(0, 7, operand));

  const operator = (depth) =>
    oneOf(
      ...Array(3).fill(() => [pick(['$eq', '$ne', '$lt', '$lte', '$gt', '$gte']), operand()]),
      () => [pick(['$in', '$nin']), operands()],
      () => ['$all', array(...some(0, 2, operand))],
      () => ['$size', int32(random(3))],
      () => ['$exists', raw.boolean(random(2))],
      () => ['$type', string(pick(TYPES))],
      () => ['$mod', array(number(), number())],
      () => ['$regex', string(pick(['^a', 'b$']))],
      () => [
        `$bits${pick(['All', 'Any'])}${pick(['Set', 'Clear'])}`,
        pick([int32(2), array(int32(0), int32(70)), raw.binary([3])]),
      ],
      () => (depth > 0 ? ['$not', operators(depth - 1)] : operator(0)),
      () => (depth > 0 ? ['$elemMatch', itemCondition(depth - 1)] : operator(0)),
    );
  const operators = (depth) => fields(1, pick([1, 1, 2]), () => operator(depth));
  const itemCondition = (depth) => pick([operators, filter])(depth);
  const condition = (depth) => (random(4) === 0 ? operand() : operators(depth));
  const filter = (depth = 2) =>
    fields(1, pick([1, 1, 2]), () =>
      depth > 0 && random(6) === 0
        ? [pick(['$and', '$or', '$nor']), array(...some(1, 2, () => filter(depth - 1)))]
        : [path(), condition(depth)],
    );

  const pushed = () =>
    document({
      $each: array(...some(0, 2, operand)),
      ...(random(2) && { $position: int32(random(5) - 2) }),
      ...(random(2) && { $sort: random(2) ? direction() : document({ [path()]: direction() }) }),
      ...(random(2) && { $slice: int32(random(5) - 2) }),
    });
  const change = () =>
    oneOf(
      () => [pick(['$set', '$min', '$max', '$push', '$addToSet', '$pull']), operand()],
      () => [pick(['$set', '$unset']), operand()],
      () => [pick(['$inc', '$mul']), number()],
      () => ['$rename', string(pick([...PATHS, 'c', 'c.a']))],
      () => ['$bit', document({ [pick(['and', 'or', 'xor'])]: number() })],
      () => ['$push', pushed()],
      () => ['$addToSet', document({ $each: operands() })],
      () => ['$pop', direction()],
      () => ['$pull', itemCondition(1)],
      () => ['$pullAll', operands()],
    );

  return {
    pick,
    filter,
    condition,
    operator,
    number,
    /** Several conditions on the items of `a`, in each of the ways to join them. */
    severalConditions() {
      // The server drops a condition that is repeated, which docs/editing.md lists. So none is.
      const [left, kinds] = [[-1, 0, 1, 2, 3, 4, 5], new Set()];
      const unused = () => int32(left.splice(random(left.length || 1), 1)[0] ?? 6 + random(1e6));
      const any = () =>
        oneOf(
          ...Array(3).fill(() => [pick(['$eq', '$lt', '$lte', '$gt', '$gte']), unused()]),
          () => [pick(['$in', '$all', '$nin']), array(...some(1, 2, unused))],
          () => ['$mod', array(int32(2), int32(random(2)))],
          () => ['$type', string(pick(['int', 'string']))],
          () => ['$regex', string('^a')],
          () => [`$bits${pick(['All', 'Any'])}${pick(['Set', 'Clear'])}`, int32(1 + random(3))],
          () => ['$elemMatch', document({ [pick(['a', '$gt'])]: unused() })],
        );
      function one() {
        const made = any();
        return kinds.has(made[0]) ? one() : kinds.add(made[0]) && made;
      }
      const part = () => fields(1, 2, () => [pick(['a', 'a', 'a.a', 'a.b']), fields(1, 2, one)]);
      const equalities = () => some(1, 2, () => document({ a: unused() }));
      return oneOf(
        part,
        () => document({ a: fields(2, 3, one) }),
        () => document({ $and: array(part(), part()) }),
        () => document({ $or: array(...equalities()), a: fields(1, 1, one) }),
      );
    },
    withManyItems() {
      const item = () =>
        random(3) === 0
          ? document({ a: int32(random(7) - 1), b: int32(random(7) - 1) })
          : pick([...INTEGERS, int32(4), int32(5), string('ab')]);
      return document({ _id: int32(0), a: array(...some(8, 14, item)) })[1];
    },
    withArray: () =>
      document({ _id: int32(0), a: array(...some(1, 4, () => value(pick([0, 1, 2])))) })[1],
    stored(id) {
      const field = () => value(pick([1, 2, 3]), [raw.null, raw.null, raw.undefined]);
      return document({
        _id: int32(id),
        ...(random(9) && { a: field() }),
        ...(random(2) && { b: field() }),
      })[1];
    },
    sort: () =>
      document({ ...Object.fromEntries(some(1, 2, () => [path(), direction()])), _id: int32(1) }),
    projection() {
      const flag = int32(random(2));
      const slice = () =>
        random(2) ? int32(random(5) - 2) : array(int32(random(5) - 2), int32(random(3)));
      return fields(1, 3, () =>
        oneOf(
          ...Array(4).fill(() => [path(), flag]),
          () => ['_id', int32(random(2))],
          () => [path(), document({ $slice: slice() })],
          () => [pick(['a', 'b']), document({ $elemMatch: itemCondition(1) })],
        ),
      );
    },
    /** Most updates fit the document, since a refusal by both sides proves little. */
    update(stored) {
      const [object, mustFit] = [deserialize(stored), random(5) > 0];
      return fields(1, pick([1, 1, 2]), () => {
        for (;;) {
          const [[name, operand], target] = [change(), pick(TARGETS)];
          if (!mustFit || fits(name, target.split('.'), object))
            return [name, document({ [target]: operand })];
        }
      });
    },
  };
}
