// A case on each side of each number that recovery goes by.

import { serialize } from 'bson';
import { describe, expect, test } from 'vitest';
import { readDocuments } from '../../src/index.js';
import { archiveOf } from '../support/archive.js';

const range = (start, end) => Array.from({ length: end - start }, (_, n) => start + n);
const dumpOf = (values) => Buffer.concat(values.map((value) => serialize(value)));
const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const ZEROS = Buffer.alloc(9);

async function idsIn(input, options) {
  const docs = await readDocuments(input, { ...options, onError() {} }).toArray();
  return docs.map((doc) => doc.get('_id'));
}

describe('in BSON', () => {
  const usual = dumpOf([0, 1].map((_id) => ({ _id, n: 1 })));

  test('two signs are not enough for a document, and three are', async () => {
    const stranger = serialize({ city: 'Oslo' });
    expect(await idsIn(join(usual, ZEROS, stranger))).toEqual([0, 1]);
    expect(await idsIn(join(usual, ZEROS, serialize({ _id: 2, n: 1 })))).toEqual([0, 1, 2]);
  });

  test('a long name before a value is still seen', async () => {
    const tree = serialize({ _id: 2, ['n'.repeat(100)]: { _id: 99, n: 1 } }).fill(0, 0, 4);
    expect(await idsIn(join(usual, tree.subarray(0, -1)))).toEqual([0, 1]);
  });

  test('a kind is told by its first names, not by what lies far into it', async () => {
    const [a, b] = ['a', 'b'].map((name) => serialize({ _id: name.repeat(150), [name]: 1 }));
    expect(await idsIn(join(a, a, ZEROS, b))).toHaveLength(3);
  });

  test('the fields of a document of some size say where it ends', async () => {
    const long = serialize({ _id: 2, text: 'x'.repeat(30_000) }).fill(0, 0, 4);
    expect(await idsIn(join(usual, long, serialize({ other: 1, _id: 3 })))).toEqual([0, 1, 3]);
  });

  test('a document larger than a server allows is found, if it is of a known kind', async () => {
    const large = Buffer.alloc(17e6);
    large.set(serialize({ _id: 2, n: Buffer.alloc(0) }));
    large.writeInt32LE(large.length);
    large.writeInt32LE(large.length - 22, 16);
    expect(await idsIn(join(usual, ZEROS, large, usual))).toEqual([0, 1, 2, 0, 1]);
  });

  test('a binary may hold megabytes of documents', async () => {
    const stored = dumpOf(range(100, 400).map((_id) => ({ _id, text: 'x'.repeat(9999) })));
    const chunks = [0, 1, 2, 3].map((_id) => serialize({ _id, data: stored }));
    for (const lost of [0, 3]) chunks[lost].fill(0, 0, 99);
    expect(await idsIn(join(...chunks))).toEqual([1, 2]);
  });

  test('trials that all fail at one far place are not made again and again', async () => {
    // Each int32 is the length of a document that has the rest of the fields, of which the last is bad.
    const bytes = Buffer.alloc(6 * 400_000 + 8).fill(0x7e, 6 * 400_000 + 4, 6 * 400_000 + 7);
    for (let at = 0; at <= 6 * 400_000; at += 6) {
      bytes.writeInt32LE(bytes.length - at, at);
      if (at > 0) bytes[at - 2] = 0x10;
    }
    expect(await idsIn(join(usual, bytes, usual))).toEqual([0, 1, 0, 1]);
  }, 20_000);

  test('but a value is tried inside a few damaged ones', async () => {
    const nested = serialize({
      _id: 2,
      a: { b: { c: { text: 'x'.repeat(999), data: usual.toString('latin1'), bad: true } } },
    });
    const cut = nested.indexOf(usual);
    nested[nested.indexOf('bad') + 4] = 2;
    expect(await idsIn(nested.fill(0, cut - 4, cut - 3), { format: 'bson' })).toEqual([0, 1]);
  });
});

describe('in text', () => {
  const lines = (values) => values.map((value) => JSON.stringify(value));
  /** An array on one line, in which only their names tell the documents after a lost value from an inner array's items. */
  const afterLoss = (before, after) => idsIn(`[${lines(before)},{"_id":-1,"a":[${lines(after)},?`);
  const named = (_id, names) => ({
    _id,
    ...Object.fromEntries([...names].map((name) => [name, 1])),
  });

  test('an object is like the documents when it has more than half of their names', async () => {
    expect(await afterLoss([named(0, 'abcd')], [named(1, 'abxy')])).toEqual([0, 1]);
    expect(await afterLoss([named(0, 'abcd')], [named(1, 'axyz')])).toEqual([0]);
  });

  test('the first few dozen documents are the sample', async () => {
    const before = (count) => [
      ...range(0, count).map((id) => named(id, 'abc')),
      named(count, 'xyz'),
    ];
    expect(await afterLoss(before(20), [named(99, 'xyz')])).toContain(99);
    expect(await afterLoss(before(40), [named(99, 'xyz')])).not.toContain(99);
  });

  test('and their first hundred names', async () => {
    const wide = (_id, shared, prefix) =>
      named(
        _id,
        range(0, 400).map((n) => (n < shared ? 'f' : prefix) + n),
      );
    expect(await afterLoss([wide(0, 70, 'a')], [wide(1, 70, 'b')])).toEqual([0, 1]);
    expect(await afterLoss([wide(0, 30, 'a')], [wide(1, 30, 'b')])).toEqual([0]);
  });

  test('with no sample, it takes three objects in a row, or the first name of the damaged one', async () => {
    const options = { format: 'json' };
    expect(await idsIn('"a":1},{"_id":1},{"_id":2},{"_id":3},?', options)).toEqual([1, 2, 3]);
    expect(await idsIn('"a":1},{"_id":1},{"_id":2},?', options)).toEqual([]);
    const name = 'n'.repeat(60);
    expect(await idsIn(`[{"${name}a":?,{"${name}a":1,"_id":1},?`)).toEqual([1]);
    expect(await idsIn(`[{"${name}a":?,{"${name}b":1,"_id":1},?`)).toEqual([]);
  });
});

describe('with the start lost', () => {
  const text = range(0, 4000)
    .map((_id) => `{"_id":${_id},"n":1}\n`)
    .join('');
  const binary = (count) => dumpOf(range(0, count).map((_id) => ({ _id })));

  test('a stray small number does not make text a dump, and JSON in its strings does not make a dump text', async () => {
    expect(await idsIn(join(ZEROS, '\x01\0\0 \x01\0\0 \n', text))).toHaveLength(4000);
    expect(
      await idsIn(
        join(ZEROS, dumpOf(range(1, 3).map((_id) => ({ _id, text: text.slice(0, 999) })))),
      ),
    ).toHaveLength(2);
  });

  test('a sample with few signs is passed over, for megabytes', async () => {
    expect(await idsIn(join(ZEROS, '": ": ": ', Buffer.alloc(3e6), binary(99)))).toHaveLength(99);
    expect(
      await idsIn(join(ZEROS, '\x01\0\0 '.repeat(5), Buffer.alloc(3e6), '\n', text)),
    ).toHaveLength(4000);
  });

  test('lines of a log are told from the format, even when the dump’s own start is lost', async () => {
    const log = 'writing shop.users to stdout\n'.repeat(50);
    expect(await idsIn(join(log, ZEROS, binary(20)))).toEqual(range(0, 20));
  });

  test('lines of JSON before a dump are documents, as they are when they come in a chunk of their own', async () => {
    const ids = await idsIn(join(text.slice(0, 1600), '\n', ZEROS, binary(20)));
    expect(ids).toEqual([...range(0, 94), ...range(0, 20)]);
  });
});

describe('in an archive', () => {
  const docs = (ids, name = 'n') =>
    ids.map((_id) => serialize({ _id, [name]: 1, [`${name}2`]: 1 }));

  test('after a lost label, documents go to a collection like them, or else stay where they were', async () => {
    const archive = archiveOf([
      ['a', ...docs([0, 1])],
      ['b', ...docs(range(10, 30))],
      ['c', ...docs([2])],
    ]);
    const at = archive.indexOf(docs([14])[0]);
    expect(await idsIn(archive.fill(0, at, at + 87), { collection: 'db.b' })).toEqual([
      ...range(10, 14),
      ...range(17, 30),
    ]);
  });

  test('those like no known collection go to one that has had none', async () => {
    const archive = archiveOf([
      ['a', ...docs([0, 1, 2])],
      ['b', ...docs([10, 11], 'x').map((doc) => doc.fill('y', 5, 6))],
    ]);
    const label = archive.indexOf(docs([2])[0]);
    const end = archive.indexOf('yid') - 5;
    expect(await idsIn(archive.fill(0, label + 4, end), { collection: 'db.b' })).toHaveLength(2);
  });

  test('damage too short to hide a label changes no collection', async () => {
    const archive = archiveOf([
      ['b', ...docs([10], 'x')],
      ['a', ...docs([5, 0, 1]), ...docs([2, 3], 'x')],
    ]);
    const at = archive.indexOf(docs([1])[0]);
    expect(await idsIn(archive.fill(0, at, at + 29), { collection: 'db.a' })).toEqual([5, 0, 2, 3]);
  });
});
