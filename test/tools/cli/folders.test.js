import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gunzipSync, gzipSync } from 'node:zlib';
import { serialize } from 'bson';
import { describe, expect, test } from 'vitest';
import { openDocuments } from '../../../src/node.js';
import { archiveOf } from '../../support/archive.js';
import { bsonobj } from '../../support/command.js';
import { scratch } from '../../support/streams.js';

const dumpOf = (...values) => Buffer.concat(values.map((value) => serialize(value)));
const about = (collectionName, options = {}, indexes = ['_id_']) =>
  JSON.stringify({ indexes: indexes.map((name) => ({ v: 2, name })), collectionName, options });
/** A file's name as mongodump's prepare.go makes it. */
const stemOf = (name) => {
  const escaped = encodeURIComponent(name).replaceAll('%20', '+');
  const hash = createHash('sha1').update(name).digest('base64url');
  return escaped.length > 238 ? `${escaped.slice(0, 208)}%24${hash}` : escaped;
};
const LONG = 'é'.repeat(60);
const SERIES = `s${LONG}`;

const FILES = {
  'prelude.json': '{"ServerVersion":"8.0.4"}',
  'oplog.bson': dumpOf({ op: 'n' }),
  'shop/orders.bson': dumpOf({ _id: 1 }, { _id: 2 }),
  'shop/orders.metadata.json': about('orders', {}, ['_id_', 'total_1']),
  'shop/._orders.bson': 'from macOS',
  'shop/empty.bson': '',
  'shop/a%2Fb+c.bson': dumpOf({ _id: 3 }),
  'shop/recent.metadata.json': about('recent', { viewOn: 'orders' }, []),
  [`big/${stemOf(LONG)}.bson`]: dumpOf({ _id: 4 }),
  [`big/${stemOf(LONG)}.metadata.json`]: about(LONG),
  [`big/${stemOf(`system.buckets.${SERIES}`)}.bson`]: dumpOf({ _id: 5 }),
  [`big/${stemOf(SERIES)}.metadata.json`]: about(SERIES, { timeseries: {} }, []),
};

function folderOf(files, ending = '') {
  const folder = scratch()();
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name + ending), ending ? gzipSync(contents) : contents);
  }
  return folder;
}

const cellsOf = ({ stdout }) =>
  stdout
    .trimEnd()
    .split('\n')
    .map((line) => line.split(/ {2,}/));

describe.each(['', '.gz'])('a dump folder %s', (ending) => {
  test('is listed', async () => {
    expect(cellsOf(await bsonobj(['list', folderOf(FILES, ending)]))).toEqual([
      ['collection', 'documents', 'bytes', 'indexes'],
      [`big.${SERIES} (time series)`],
      [`big.${LONG}`, '1', '14', '_id_'],
      ['shop.a/b c', '1', '14'],
      ['shop.empty', '0', '0'],
      ['shop.orders', '2', '28', '_id_, total_1'],
      ['shop.recent (view)'],
      ['oplog', '1', '15'],
      [`big.system.buckets.${SERIES}`, '1', '14'],
    ]);
  });

  test.each([
    ['shop.orders', [1, 2]],
    ['shop.a/b c', [3]],
    ['shop.empty', []],
    [`big.${LONG}`, [4]],
    [`big.system.buckets.${SERIES}`, [5]],
  ])('gives %s', async (collection, ids) => {
    const folder = folderOf(FILES, ending);
    const { stdout } = await bsonobj(['find', folder, '--collection', collection]);
    expect(stdout).toBe(ids.map((id) => `{"_id":${id}}\n`).join(''));
    const docs = await openDocuments(pathToFileURL(folder), { collection }).toArray();
    expect(docs.map((doc) => doc.get('_id'))).toEqual(ids);
  });

  test('is taken by every command', async () => {
    const folder = folderOf(FILES, ending);
    expect((await bsonobj(['count', folder])).stdout).toBe('6\n');
    expect((await bsonobj(['validate', folder])).stdout.match(/no faults/g)).toHaveLength(6);
    expect((await bsonobj(['stats', folder])).stdout).toMatch(
      /6 documents[\s\S]*shop.orders +2 +28/,
    );
    expect(
      (await bsonobj(['diff', join(folder, 'shop'), join(folderOf(FILES), 'shop')])).status,
    ).toBe(0);
  });

  test('has files that are not data', async () => {
    const shop = join(folderOf(FILES, ending), 'shop');
    const all = readdirSync(shop).flatMap((name) => (name.startsWith('.') ? [] : join(shop, name)));
    expect(
      (await bsonobj(['find', ...all, join(shop, `../prelude.json${ending}`), '--count'])).stdout,
    ).toBe('3\n');
    expect((await bsonobj(['count', join(shop, `orders.metadata.json${ending}`)])).stdout).toBe(
      '1\n',
    );
  });
});

test('a database’s folder takes a name with or without the database', async () => {
  const shop = join(folderOf(FILES), 'shop');
  for (const name of ['orders', 'shop.orders'])
    expect((await bsonobj(['count', shop, '--collection', name])).stdout).toBe('2\n');
});

test.each([
  ['shop.order', {}, 2, /no collection "shop.order"; it has .*"shop.orders"/],
  ['shop.recent', {}, 2, /is a view/],
  [`big.${SERIES}`, {}, 2, /is a time series, whose documents are in "big.system.buckets/],
  ['shop.lost', { 'shop/lost.metadata.json': about('lost') }, 1, /but not its .bson file/],
  ['shop.orders', { 'shop/orders.bson.gz': gzipSync('') }, 2, /Both .*orders.bson.gz/],
])('picking %s is refused', async (collection, more, status, message) => {
  const result = await bsonobj([
    'find',
    folderOf({ ...FILES, ...more }),
    '--collection',
    collection,
  ]);
  expect([result.status, result.stderr]).toEqual([status, expect.stringMatching(message)]);
});

test('openDocuments names the collections, and the file that is damaged', async () => {
  const folder = folderOf({
    'db/a.bson': dumpOf({ n: 1 }),
    'db/b.bson': dumpOf({ n: 2 }, { n: 3 }).subarray(0, -1),
  });
  const [listed, seen] = [[], []];
  const options = {
    onCollection: (name) => listed.push(name),
    filter: (_, name) => seen.push(name) > 0,
  };
  await expect(openDocuments(folder, options).toArray()).rejects.toMatchObject({
    code: 'truncated',
    documentNumber: 2,
    message: expect.stringContaining('b.bson'),
  });
  expect([listed, seen]).toEqual([
    ['db.a', 'db.b'],
    ['db.a', 'db.b'],
  ]);
});

test('a file of a folder can be written over', async () => {
  const folder = folderOf(FILES, '.gz');
  const file = join(folder, 'shop/orders.bson.gz');
  await bsonobj([
    'find',
    folder,
    '--collection',
    'shop.orders',
    '--update',
    '{$set: {a: 1}}',
    '--out',
    file,
  ]);
  expect(gunzipSync(readFileSync(file))).toEqual(dumpOf({ _id: 1, a: 1 }, { _id: 2, a: 1 }));
});

test('an archive is listed as a folder is', async () => {
  const listing = { a: JSON.parse(about('a')), v: { options: { viewOn: 'a' } } };
  const input = archiveOf([['a', serialize({ _id: 1 })]], { listing });
  expect(cellsOf(await bsonobj(['list'], { input })).slice(1)).toEqual([
    ['db.a', '1', '14', '_id_'],
    ['db.v (view)'],
  ]);
});

test('one collection’s file does not get all the others', async () => {
  const folder = folderOf(FILES);
  const file = join(folder, 'shop/orders.bson');
  expect((await bsonobj(['find', folder, '--out', file])).status).toBe(2);
  expect(readFileSync(file)).toEqual(FILES['shop/orders.bson']);
});

test('a collection whose documents are gone does not pass for an empty one', async () => {
  const folder = folderOf({ 'db/a.bson': '', 'db/x.a.metadata.json': about('x.a') });
  const stderr = expect.stringContaining('"db.x.a", but not its .bson file');
  expect(await bsonobj(['validate', folder])).toMatchObject({ status: 1, stderr });
  const listed = await bsonobj(['list', folder]);
  expect([cellsOf(listed)[2], listed.stderr]).toEqual([['db.x.a', '_id_'], stderr]);
  expect(cellsOf(await bsonobj(['list', join(folder, 'db'), '--collection', 'a']))).toHaveLength(2);
});
