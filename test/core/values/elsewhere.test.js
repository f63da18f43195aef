import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import bson1 from 'bson1';
import * as built from 'bsonobj';
import { rolldown } from 'rolldown';
import { describe, expect, test } from 'vitest';
import * as lib from '../../../src/index.js';
import { runInChild } from '../../support/child.js';
import { codeOf } from '../../support/errors.js';
import { bytesOf, EVERY_TYPE, hex, ID, raw } from '../../support/raw.js';
import { builtRelease, RELEASES } from '../../support/releases.js';
import { scratch } from '../../support/streams.js';

// Values from other copies and old versions, and runtimes that lack something.

const { BSON, Document, deserialize, serialize } = lib;

test.each([
  [new bson1.ObjectID(ID), raw.objectId(ID)],
  [bson1.Long.fromString('-9007199254740993'), raw.int64(-9007199254740993n)],
  [new bson1.Timestamp(2, 1), raw.timestamp(1, 2)],
  [new bson1.Binary(Buffer.of(1, 2), 128), raw.binary([1, 2], 128)],
  [bson1.Decimal128.fromString('1.10'), raw.decimal(110, -2)],
  [new bson1.Double(1), raw.double(1)],
  [new bson1.Int32(1), raw.int32(1)],
  [new bson1.Symbol('s'), raw.symbol('s')],
  [new bson1.Code('f()'), raw.code('f()')],
  [new bson1.BSONRegExp('a', 'i'), raw.regex('a', 'i')],
  [new bson1.MinKey(), raw.minKey],
  [new bson1.MaxKey(), raw.maxKey],
  [new bson1.DBRef('c', 1), raw.document({ $ref: raw.string('c'), $id: raw.int32(1) })],
])('a value of bson 1 keeps its type (case %#)', (v, value) => {
  expect(hex(serialize({ v }))).toBe(hex(bytesOf({ v: value })));
});

describe.each(['the built package', ...RELEASES])('a second copy, %s', async (name) => {
  const other = RELEASES.includes(name)
    ? await import(join(builtRelease(name), 'dist/index.js'))
    : built;
  const bytes = bytesOf(EVERY_TYPE);
  const exact = { promoteValues: false, bsonRegExp: true };
  const [ours, theirs] = [lib, other].map((copy) => ({
    ...copy.deserialize(bytes, exact),
    far: new copy.BSONDate(2n ** 62n),
  }));

  test('has its values taken as ours', () => {
    expect(hex(serialize(theirs))).toBe(hex(serialize(ours)));
    expect(hex(lib.serializeToBson(theirs))).toBe(hex(serialize(ours)));
    const unequal = Object.keys(ours).filter((key) => ours[key]?.equals?.(theirs[key]) === false);
    expect(unequal).toEqual([]);
    expect(ours.minKey.equals(theirs.maxKey)).toBe(false);
    expect(new lib.ObjectId(theirs.objectId).toHexString()).toBe(ID);
    expect(lib.Long.ONE.add(theirs.int64).toString()).toBe('9007199254740994');
  });

  test('and its orderings', () => {
    const [one, two] = [{ a: 1 }, { a: 2 }].map(Document.from);
    expect(one.woCompare(two, other.Ordering.make({ a: -1 }))).toBe(1);
  });
});

test('processes started from one snapshot make different ids', async () => {
  const at = scratch();
  writeFileSync(
    at('entry.js'),
    `import { startupSnapshot } from 'node:v8';
    import { ObjectId } from ${JSON.stringify(join(process.cwd(), 'dist/modules/index.js'))};
    new ObjectId();
    startupSnapshot.setDeserializeMainFunction(() => console.log(String(new ObjectId()).slice(8)));`,
  );
  const bundle = await rolldown({ input: at('entry.js'), platform: 'node', logLevel: 'silent' });
  await bundle.write({ file: at('entry.cjs'), format: 'cjs' });
  const node = (...args) =>
    execFileSync(process.execPath, ['--snapshot-blob', at('blob'), ...args], {
      stdio: 'pipe',
    }).toString();
  node('--build-snapshot', at('entry.cjs'));
  expect(node()).not.toBe(node());
});

describe('a spare runtime', () => {
  const run = (lacks, expression) =>
    runInChild(
      ['--no-warnings', '--import', './bench/without-buffer.js'],
      `${lacks.map((name) => `delete ${name};`).join('')}
      const { Document, ObjectId, readDocuments } = await import('./dist/modules/index.js');
      let result;
      try { result = ${expression}; } catch (error) { result = error.message; }
      console.log(JSON.stringify(result));`,
    );

  test('with no global crypto makes ids, or names what is missing', () => {
    expect(run(['globalThis.crypto'], 'new ObjectId()')).toMatch(/^[0-9a-f]{24}$/);
    expect(run(['globalThis.crypto', 'process.getBuiltinModule'], 'new ObjectId()')).toContain(
      'crypto.getRandomValues',
    );
  });

  test('with no TextDecoder, TextEncoder or isWellFormed reads and writes text', () => {
    const lacks = [
      'globalThis.TextDecoder',
      'globalThis.TextEncoder',
      'String.prototype.isWellFormed',
    ];
    const text = 'é😀'.repeat(30);
    expect(run(lacks, `Document.from({ s: '${text}' }).get('s')`)).toBe(text);
    expect(run(lacks, "Document.from({ s: 'é\\ud800' })")).toContain('half a surrogate pair');
    expect(run(lacks, "readDocuments('', { encoding: 'latin1' })")).toContain('TextDecoder');
  });
});

test('the BSON class takes options where bson does', () => {
  const value = { 'a.b': 1, f() {} };
  const bytes = bytesOf({ 'a.b': raw.int32(1) });
  expect(hex(BSON.serialize(value, { checkKeys: false }))).toBe(hex(bytes));
  expect(codeOf(() => BSON.serialize(value, { checkKeys: true }))).toBe('invalid-name');
  expect(BSON.calculateObjectSize(value, { serializeFunctions: false })).toBe(bytes.length);
  const target = Buffer.alloc(2 + bytes.length);
  BSON.serializeWithBufferAndIndex(value, target, { index: 2 });
  expect(hex(target)).toBe(`0000${hex(bytes)}`);
});

test('a method comes back as a function', async () => {
  const value = {
    f() {
      return 1;
    },
    async g() {
      return 2;
    },
    *h() {
      yield 3;
    },
  };
  const { f, g, h } = deserialize(serialize(value, { serializeFunctions: true }), {
    evalFunctions: true,
  });
  expect([f(), await g(), ...h()]).toEqual([1, 2, 3]);
});

test('a class with a Symbol.toStringTag is stored by its fields, and a built-in one is not', () => {
  class Getter {
    n = 1;
    get [Symbol.toStringTag]() {
      return 'Getter';
    }
  }
  class Field {
    n = 1;
    [Symbol.toStringTag] = 'Field';
  }
  for (const value of [new Getter(), new Field()]) {
    expect(hex(serialize(value))).toBe(hex(bytesOf({ n: raw.int32(1) })));
    expect(lib.serializeToJsonString(value)).toBe('{"n":1}');
  }
  const builtIns = [
    Promise.resolve(),
    new URL('a:b'),
    new WeakMap(),
    new Float32Array(1),
    new Blob([]),
    new AbortController(),
    [].values(),
  ];
  for (const v of builtIns) expect(codeOf(() => serialize({ v }))).toBe('invalid-value');
});
