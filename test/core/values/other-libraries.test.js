import { EJSON } from 'bson';
import { expect, test } from 'vitest';
import * as lib from '../../../src/index.js';
import { codeOf } from '../../support/errors.js';
import { bytesOf, EVERY_TYPE, hex } from '../../support/raw.js';

const values = lib.deserialize(bytesOf(EVERY_TYPE), { promoteValues: false, bsonRegExp: true });
const ours = Object.values(values).filter((v) => v?.toBSON !== undefined);
const nameOf = (v) => v.constructor.name;

test('EJSON refuses each of our values, and never prints its private state', () => {
  expect(ours.map(nameOf)).toContain('ObjectId');
  for (const v of ours) expect(codeOf(() => EJSON.stringify({ v }))).toBe('invalid-argument');
});

test('a copy made as class-transformer makes it is the same value, or a BSONError', () => {
  const copyOf = (v) => Object.assign(new v.constructor(), v);
  const copied = /^(ObjectId|Long|Timestamp|Double|Int32|M..Key|BSONUndefined)$/;
  expect(ours.map(nameOf)).toEqual(
    expect.arrayContaining(['Long', 'Timestamp', 'Double', 'Binary']),
  );
  for (const v of ours) {
    if (copied.test(nameOf(v)))
      expect(hex(lib.serialize({ v: copyOf(v) }))).toBe(hex(lib.serialize({ v })));
    else expect(codeOf(() => copyOf(v))).toMatch(/^invalid-/);
  }
});

test.each([lib.Long, lib.Timestamp, lib.Double, lib.Int32])(
  '%o refuses a missing value',
  (Class) => {
    expect(codeOf(() => new Class(undefined))).toBe('invalid-value');
  },
);
