import {
  chmodSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { Writable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Document, readDocuments } from '../../../src/index.js';
import { openDocuments, sortOnDisk, writeDocuments } from '../../../src/node.js';
import { codeOf } from '../../support/errors.js';
import { bytesOf, raw } from '../../support/raw.js';
import { drain, numbered, scratch } from '../../support/streams.js';

const range = (length) => Array.from({ length }, (_, n) => n);
const numbersIn = (stream) => drain(stream, (doc) => doc.get('n'));
const docs = [1, 2].map(numbered).map(Document.wrap);

describe('openDocuments', () => {
  const dump = Buffer.concat(range(100_000).map(numbered));

  test.each([
    ['plain', dump],
    ['gzip', gzipSync(dump)],
    [
      'gzip in two members',
      Buffer.concat([gzipSync(dump.subarray(0, 100)), gzipSync(dump.subarray(100))]),
    ],
    ['gzip padded with zeros', Buffer.concat([gzipSync(dump), Buffer.alloc(40_000)])],
    ['gzip whose time looks like a type byte', gzipSync(dump).fill(2, 4, 5)],
  ])('reads %s', async (_, bytes) => {
    const path = scratch()('file');
    writeFileSync(path, bytes);
    expect(await numbersIn(openDocuments(pathToFileURL(path)))).toEqual({ docs: range(100_000) });
  });

  test('a document whose length looks like gzip is BSON', async () => {
    const path = scratch()('file');
    writeFileSync(path, bytesOf({ s: raw.string('x'.repeat(0x088b1f - 13)) }));
    expect(await drain(openDocuments(path), (doc) => doc.objsize())).toEqual({ docs: [0x088b1f] });
  });

  test('cut or damaged gzip gives the documents before the damage', async () => {
    const path = scratch()('file');
    const packed = gzipSync(dump);
    writeFileSync(path, packed.subarray(0, -4));
    expect(await numbersIn(openDocuments(path))).toMatchObject({
      docs: range(100_000),
      error: { code: 'truncated', documentNumber: 100_001 },
    });
    writeFileSync(path, packed.fill(0, packed.length - 8));
    expect((await numbersIn(openDocuments(path))).error.message).toMatch(/gzip data is damaged/);
  });

  test.each([1, 100_000])('a gzip member after %i zeros is not silently dropped', async (zeros) => {
    const path = scratch()('file');
    writeFileSync(
      path,
      Buffer.concat([gzipSync(numbered(1)), Buffer.alloc(zeros), gzipSync(numbered(2))]),
    );
    expect(await numbersIn(openDocuments(path))).toMatchObject({
      docs: [1],
      error: { code: 'invalid-bson' },
    });
  });

  test.skipIf(!existsSync('/proc/self/fd'))(
    'closes the file when the loop is left early',
    async () => {
      const path = scratch()('file');
      writeFileSync(path, dump);
      const before = readdirSync('/proc/self/fd').length;
      for await (const _ of openDocuments(path)) break;
      expect(readdirSync('/proc/self/fd')).toHaveLength(before);
    },
  );
});

describe('writeDocuments', () => {
  test('takes the batches of a stream, and writes only what its filter kept', async () => {
    const path = scratch()('odd.jsonl');
    const dump = Buffer.concat([1, 2, 3].map((n) => bytesOf({ n: raw.int32(n) })));
    const stream = readDocuments(dump, { filter: (doc) => doc.get('n') !== 2 });
    expect(await writeDocuments(stream.batches(), path)).toBe(2);
    expect(readFileSync(path, 'utf8')).toBe('{"n":1}\n{"n":3}\n');
  });

  test.each([
    ['a.bson', {}, Buffer.concat([1, 2].map(numbered)).toString()],
    ['a.json', {}, '{"n":1}\n{"n":2}\n'],
    ['a.jsonl.gz', {}, '{"n":1}\n{"n":2}\n'],
    ['a.txt', { format: 'shell', array: true }, '[\n{"n":1},\n{"n":2}\n]\n'],
    ['a.json', { pretty: true }, '{\n  "n": 1\n}\n{\n  "n": 2\n}\n'],
  ])('writes %s with %j', async (name, options, expected) => {
    const path = scratch()(name);
    expect(await writeDocuments(docs, path, options)).toBe(2);
    expect(String(name.endsWith('.gz') ? gunzipSync(readFileSync(path)) : readFileSync(path))).toBe(
      expected,
    );
  });

  test('replaces a file only on success, through a link, keeping its mode', async () => {
    const at = scratch();
    writeFileSync(at('real'), '{n: 1}\n{n: 2}');
    chmodSync(at('real'), 0o660);
    symlinkSync(at('real'), at('link'));
    await expect(writeDocuments(readDocuments('{n: 3} {'), at('link'))).rejects.toThrow(
      /document 2/,
    );
    await writeDocuments(openDocuments(at('link')), at('link'));
    expect(readFileSync(at('real'))).toEqual(Buffer.concat([1, 2].map(numbered)));
    expect([
      readdirSync(at()),
      lstatSync(at('link')).isSymbolicLink(),
      statSync(at('real')).mode & 0o777,
    ]).toEqual([['link', 'real'], true, 0o660]);
    await expect(writeDocuments(docs, at('no/folder'))).rejects.toMatchObject({
      code: 'ENOENT',
      path: at('no/folder'),
    });
  });

  test('follows links to a file that is not there yet, and refuses a ring of them', async () => {
    const at = scratch();
    symlinkSync('second', at('first'));
    symlinkSync(at('new'), at('second'));
    await writeDocuments(readDocuments('{n: 1}'), at('first'));
    expect([readFileSync(at('new')), lstatSync(at('first')).isSymbolicLink()]).toEqual([
      numbered(1),
      true,
    ]);
    symlinkSync('ring', at('ring'));
    await expect(writeDocuments(docs, at('ring'))).rejects.toMatchObject({ code: 'ELOOP' });
  });

  test('takes a link’s `..` as the system does', async () => {
    const at = scratch();
    mkdirSync(at('real/deep'), { recursive: true });
    symlinkSync('real/deep', at('folder'));
    symlinkSync('folder/../new', at('link'));
    await writeDocuments(readDocuments('{n: 1}'), at('link'));
    expect([readFileSync(at('link')), existsSync(at('new'))]).toEqual([numbered(1), false]);
    symlinkSync('missing/../self', at('self'));
    await expect(writeDocuments(docs, at('self'))).rejects.toMatchObject({ code: 'ENOENT' });
  });

  test('takes documents no faster than the stream takes bytes, and leaves it open', async () => {
    const large = Document.from({ b: new Uint8Array(100_000) });
    let [given, taken, furthestAhead] = [0, 0, 0];
    async function* source() {
      for (; given < 100 * large.objsize(); given += large.objsize()) {
        furthestAhead = Math.max(furthestAhead, given - taken);
        yield large;
      }
    }
    const slow = new Writable({
      write: (chunk, _, done) =>
        setTimeout(() => {
          taken += chunk.length;
          done();
        }, 1),
    });
    await writeDocuments(source(), slow);
    expect([taken, furthestAhead < 500_000, slow.writableEnded]).toEqual([given, true, false]);
  });

  test('fails with its stream, and on a damaged document', async () => {
    const broken = new Writable({ write: (_, __, done) => done(new Error('full')) });
    await expect(writeDocuments(docs, broken)).rejects.toThrow('full');
    const closing = new Writable({ write: () => closing.destroy() });
    await expect(writeDocuments(docs, closing)).rejects.toThrow(/closed/);
    const damaged = Document.wrap(bytesOf({ s: raw.string([0xff]) }));
    await expect(writeDocuments([...docs, damaged], scratch()('a.json'))).rejects.toMatchObject({
      documentNumber: 3,
      path: 's',
    });
    await expect(writeDocuments(docs, scratch()('a'), { array: true })).rejects.toMatchObject({
      code: 'invalid-argument',
    });
  });
});

describe('sortOnDisk', () => {
  const rows = fc
    .sample(fc.constantFrom('a', 'B', 'c', 'ä'), 3000)
    .map((key, n) => ({ key, n, pad: 'x'.repeat(n % 97) }));
  const input = rows.map(Document.from);
  const collator = new Intl.Collator('de');
  const byBytes = (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b));

  test.each([
    ['in memory', {}, byBytes],
    ['in a few runs', { memory: 100_000 }, byBytes],
    ['in more runs than are merged at once', { memory: 3000 }, byBytes],
    ['with a limit', { memory: 100_000, limit: 900 }, byBytes],
    ['with a collator', { memory: 100_000, collator }, collator.compare],
  ])('is stable %s, and leaves no files', async (_, options, compare) => {
    const tempDir = scratch()();
    const expected = rows.toSorted((a, b) => compare(b.key, a.key)).slice(0, options.limit);
    // The documents are kept as they come, so they must outlast the sort's own buffers.
    const { docs } = await drain(
      sortOnDisk(input, { key: -1 }, { ...options, tempDir }),
      (doc) => doc,
    );
    expect([docs.map((doc) => doc.toObject()), readdirSync(tempDir)]).toEqual([expected, []]);
  });

  test('takes a tempDir of null for none', async () => {
    const sorted = await sortOnDisk(input, { n: 1 }, { memory: 100_000, tempDir: null }).toArray();
    expect(sorted).toHaveLength(rows.length);
  });

  test('removes its files on failure, and when the loop is left', async () => {
    const tempDir = scratch()();
    function* failing() {
      yield* input;
      throw new Error(`${readdirSync(tempDir).length} folder`);
    }
    expect(
      (await drain(sortOnDisk(failing(), { n: 1 }, { memory: 100_000, tempDir }))).error.message,
    ).toBe('1 folder');
    for await (const _ of sortOnDisk(input, { n: 1 }, { memory: 100_000, tempDir })) break;
    expect(readdirSync(tempDir)).toEqual([]);
    expect(codeOf(() => sortOnDisk([], { n: 1 }, { memory: 0 }))).toBe('invalid-argument');
  });
});
