import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import Theirs from 'long';
import protobuf from 'protobufjs';
import { expect, test } from 'vitest';
import { Document, Long, Timestamp } from '../../../src/index.js';
import { int64 } from '../../support/arbitraries.js';
import { codeOf } from '../../support/errors.js';

test.each(['buffer', 'long'])('%s is a dependency that the source imports', (name) => {
  const sources = readdirSync('src', { recursive: true }).filter((file) => file.endsWith('.ts'));
  const importsIt = new RegExp(`^import (?!type )[^;]* from '${name}';$`, 'm');
  expect(sources.some((file) => importsIt.test(readFileSync(`src/${file}`, 'utf8')))).toBe(true);
  expect(JSON.parse(readFileSync('package.json')).dependencies).toHaveProperty(name);
});

const methodsOf = (object) =>
  Object.keys(object).filter((name) => typeof object[name] === 'function');
const plain = (result) =>
  Theirs.isLong(result) ? [result.low, result.high, result.unsigned] : result;

test.each(methodsOf(Theirs.prototype))('%s agrees with the long package', (name) => {
  fc.assert(
    fc.property(int64, int64, fc.integer({ min: 2, max: 36 }), (a, b, radix) => {
      // The package divides some values by -1 wrongly; int64.test.js holds ours against BigInt.
      fc.pre(b !== 0n && !(b === -1n && name.startsWith('div')));
      const own = { toString: radix, toBytes: radix % 2 === 0 };
      const argument = (Class) => (Object.hasOwn(own, name) ? own[name] : Class.fromBigInt(b));
      const call = (Class, Other) => Class.fromBigInt(a)[name](argument(Other));
      const wanted = plain(call(Theirs, Theirs));
      for (const classes of [
        [Long, Long],
        [Long, Theirs],
        [Theirs, Long],
      ])
        expect(plain(call(...classes))).toEqual(wanted);
      const result = call(Long, Long);
      if (Theirs.isLong(result) && name !== 'toUnsigned') expect(result).toBeInstanceOf(Long);
    }),
    { numRuns: 100 },
  );
});

test('so does each static function, and each signed constant', () => {
  fc.assert(
    fc.property(int64, (big) => {
      const value = Theirs.fromBigInt(big);
      const { low, high } = value;
      const calls = {
        isLong: [value],
        fromInt: [low],
        fromNumber: [Number(big)],
        fromBits: [low, high],
        fromString: [String(big)],
        fromValue: [{ low, high, unsigned: false }],
        fromBigInt: [big],
        fromBytes: [value.toBytes(low > 0), false, low > 0],
        fromBytesLE: [value.toBytesLE()],
        fromBytesBE: [value.toBytesBE()],
      };
      for (const name of methodsOf(Theirs))
        expect(plain(Long[name](...calls[name])), name).toEqual(
          plain(Theirs[name](...calls[name])),
        );
    }),
  );
  for (const name of ['ZERO', 'ONE', 'NEG_ONE', 'MIN_VALUE', 'MAX_VALUE'])
    expect(plain(Long[name])).toEqual(plain(Theirs[name]));
});

test('ours stays signed and immutable', () => {
  const unsigned = { low: -1, high: -1, unsigned: true };
  expect(codeOf(() => Long.fromValue(unsigned))).toBe('out-of-range');
  expect(codeOf(() => Long.fromBytes(Array(8).fill(255), true))).toBe('invalid-argument');
  expect(codeOf(() => Long.fromBytes([1]))).toBe('invalid-value');
  expect(() => Object.assign(Long.ONE, { unsigned: true })).toThrow(TypeError);
  expect([Long.isLong(Timestamp.ONE), Theirs.isLong(Timestamp.ONE)]).toEqual([false, false]);
});

test.each([Long.fromBits(1, 4e9), Theirs.fromBits(1, 4e9, true)])(
  'a Timestamp takes the bits of %s',
  (bits) => {
    expect(new Timestamp(bits)).toMatchObject({ t: 4e9, i: 1 });
  },
);

test.each(['int64', 'sint64', 'sfixed64'])(
  'a Long goes through protobufjs as %s, and back',
  (type) => {
    const Message = protobuf
      .parse(`syntax = "proto2"; message M { required ${type} a = 1; }`)
      .root.lookup('M');
    fc.assert(
      fc.property(int64, (big) => {
        const doc = Document.from({ a: big });
        const message = Message.create({ a: doc.getLong('a') });
        expect([Message.verify(message), JSON.stringify(message)]).toEqual([
          null,
          `{"a":"${big}"}`,
        ]);
        const { a } = Message.decode(Message.encode(Message.fromObject({ ...message })).finish());
        expect([Document.from({ a }).woEqual(doc), Long.fromValue(a).toBigInt()]).toEqual([
          true,
          big,
        ]);
      }),
    );
  },
);
