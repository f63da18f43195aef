import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { parquetReadObjects } from 'hyparquet';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Document } from '../../../src/index.js';
import { writeDocuments } from '../../../src/node.js';
import { Spool } from '../../../src/tools/files/spool.js';
import { bytesOf, raw } from '../../support/raw.js';
import { numbered, scratch } from '../../support/streams.js';
import { fromJSON, range } from './tables.js';

const docsOf = (...texts) => fromJSON(...texts).map((bytes) => Document.wrap(bytes));
const objectsIn = (bytes) => parquetReadObjects({ file: new Uint8Array(bytes).buffer });

/** A folder for temporary files, and a function that lists it. */
function watchTemporaries() {
  const folder = scratch()('tmp');
  mkdirSync(folder);
  for (const name of ['TMPDIR', 'TEMP']) vi.stubEnv(name, folder);
  onTestFinished(() => vi.unstubAllEnvs());
  return () => readdirSync(folder);
}

test('the name of a file gives its format', async () => {
  const path = scratch();
  const docs = docsOf('{a: 1}', '{b: {c: "x,y"}}');
  for (const name of ['t.csv', 't.TSV.gz', 't.parquet'])
    expect(await writeDocuments(docs, path(name))).toBe(2);
  expect(readFileSync(path('t.csv'), 'utf8')).toBe('a,b.c\r\n1,\r\n,"x,y"\r\n');
  expect(String(gunzipSync(readFileSync(path('t.TSV.gz'))))).toBe('a\tb.c\r\n1\t\r\n\tx,y\r\n');
  expect(await objectsIn(readFileSync(path('t.parquet')))).toEqual([
    { a: 1 },
    { a: null, b: { c: 'x,y' } },
  ]);
});

test('a source is read once, and may reuse its memory; a stream may keep its chunks', async () => {
  const bytes = numbered(0);
  async function* source() {
    for (const n of range(200_000)) {
      bytes.writeInt32LE(n, 7);
      yield Document.wrap(bytes);
    }
  }
  const stream = new PassThrough();
  const written = buffer(stream);
  await writeDocuments(source(), stream, { format: 'csv' });
  stream.end();
  expect(String(await written)).toBe(`n\r\n${range(200_000).join('\r\n')}\r\n`);
});

test.each([
  [
    't.parquet',
    {},
    ['Wrote "a" (string, object) as Extended JSON text: no Parquet type holds all of these'],
  ],
  [
    't.csv',
    {},
    ['Several columns have the heading "a.b"', expect.stringMatching(/' before 1 cell .*rawCells/)],
  ],
  ['t.csv', { rawCells: true }, ['Several columns have the heading "a.b"']],
])('%s with %o gives notices', async (name, options, expected) => {
  const notices = [];
  const docs = docsOf('{a: "=1"}', '{"a.b": 1, a: {b: 2}}');
  await writeDocuments(docs, scratch()(name), {
    ...options,
    onNotice: (text) => notices.push(text),
  });
  expect(notices).toEqual(expected);
});

test.each([
  ['t.parquet', { pretty: true }],
  ['t.csv', { array: true }],
  ['t.csv', { uuid: 'go' }],
  ['t.csv', { replaceInvalidUtf8: true }],
  ['t.csv', { onNotice: true }],
  ['t.parquet', { rawCells: true }],
])('%s refuses %o before it reads', async (name, options) => {
  const source = { [Symbol.iterator]: expect.unreachable };
  await expect(writeDocuments(source, scratch()(name), options)).rejects.toMatchObject({
    code: 'invalid-argument',
  });
});

test.each([
  ['t.csv', [0x08, Buffer.of(2)], { documentNumber: 25, path: 'v' }],
  [
    't.parquet',
    [0x02, Buffer.of(2, 0, 0, 0, 0xff, 0)],
    { code: 'invalid-utf8', documentNumber: 25, path: 'v' },
  ],
  ['t.parquet', raw.document(range(2).map(() => ['a', raw.null])), { code: 'invalid-name' }],
])('an error leaves %s as it was, and no temporary file', async (name, v, error) => {
  const path = scratch();
  const temporaries = watchTemporaries();
  const large = Document.wrap(bytesOf({ b: raw.binary(Buffer.alloc(1e6)) }));
  function* source() {
    yield* new Array(24).fill(large);
    expect(temporaries()).toHaveLength(1);
    yield Document.wrap(bytesOf({ v }));
  }
  writeFileSync(path(name), 'old');
  await expect(writeDocuments(source(), path(name))).rejects.toMatchObject(error);
  expect([readdirSync(path()), readFileSync(path(name), 'utf8'), temporaries()]).toEqual([
    [name],
    'old',
    [],
  ]);
});

test.each([
  [0, 1],
  [1.5e6, 1],
  [1e7, 0],
])('a spool with %i bytes of memory gives everything back in order', async (memory, files) => {
  const temporaries = watchTemporaries();
  const docs = [3e5, 6e5, 4e5, 2e6, 1, 5e5].map((size, n) =>
    bytesOf({ b: raw.binary(Buffer.alloc(size, n)) }),
  );
  const spool = new Spool(memory);
  const blocks = [];
  for (const doc of docs) await spool.add(doc);
  for await (const block of spool.blocks()) blocks.push(block);
  expect(Buffer.concat(blocks).equals(Buffer.concat(docs))).toBe(true);
  expect(blocks.map((block) => Math.round(block.buffer.byteLength / 1e5))).toEqual([9, 4, 20, 5]);
  expect(temporaries()).toHaveLength(files);
  await spool.remove();
  expect(temporaries()).toEqual([]);
});
