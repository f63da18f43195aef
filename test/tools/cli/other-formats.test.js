import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { ObjectId, serialize } from 'bson';
import { describe, expect, test } from 'vitest';
import { archiveOf } from '../../support/archive.js';
import { bsonobj } from '../../support/command.js';
import { scratch } from '../../support/streams.js';

const docs = [1, 2, 3].map((_id) => serialize({ _id }));
const archive = archiveOf([['a', ...docs]]);
const log = Buffer.from('2026-01-05T10:00:00.000+0000\twriting db.a to archive on stdout\n');
const savedAsText = (bytes, encoding) => Buffer.from(`\ufeff${bytes.toString('latin1')}`, encoding);

describe('a file that holds nothing to save is named, and never written over', () => {
  test.each([
    ['saved as text.*--archive=FILE', savedAsText(archive, 'utf16le')],
    ['saved as text', savedAsText(archive, 'utf8')],
    ['saved as text', savedAsText(Buffer.concat(docs), 'utf16le')],
    ['saved as text', savedAsText(gzipSync(archive), 'utf16le')],
    ['Git LFS', 'version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 5\n'],
    ['gzipped twice', gzipSync(gzipSync(archive))],
    ['lz4', Buffer.concat([Buffer.from('04224d186440a7', 'hex'), archive])],
    ['Snappy or S2', Buffer.concat([Buffer.from('ff060000533273547770', 'hex'), archive])],
    ['encrypted', 'Salted__12345678'],
    ['script', 'db.a.insertMany([\n{"_id":1},\n{"_id":2}\n]);\n'],
    ['script', '// seed\nuse shop\ndb.getCollection("a").insert({"_id":1});\n'],
    ['CSV', 'a,b\n1,2\n'],
  ])('%s (case %#)', async (cause, contents) => {
    const file = scratch()('f');
    writeFileSync(file, contents);
    for (const args of [[], ['--collection', 'db.a'], ['--skip-bad', '--out', file]]) {
      const { status, stderr } = await bsonobj(['find', file, ...args]);
      expect([status, stderr]).toEqual([1, expect.stringMatching(cause)]);
      expect(stderr).not.toContain('--skip-bad');
    }
    expect(readFileSync(file)).toEqual(Buffer.from(contents));
  });
});

test.each([
  ['before an archive', Buffer.concat([log, log, archive])],
  ['before a gzipped archive', Buffer.concat([log, gzipSync(archive)])],
  ['before an export', Buffer.from(`${log}{"_id":1}\n{"_id":2}\n{"_id":3}\n`)],
  ['after a gzipped archive', Buffer.concat([gzipSync(archive), log])],
])('log text %s is named, and --skip-bad gets past it', async (_, input) => {
  const named = expect.stringContaining('log text');
  expect(await bsonobj(['count'], { input })).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/log text.*--skip-bad/),
  });
  expect(await bsonobj(['count', '--skip-bad'], { input })).toMatchObject({
    status: 0,
    stdout: '3\n',
    stderr: named,
  });
});

describe('a dump folder', () => {
  function folderOf(files) {
    const at = scratch();
    mkdirSync(at('db'));
    for (const [name, contents] of Object.entries(files)) writeFileSync(at(`db/${name}`), contents);
    return at;
  }

  test('with one collection twice still gives the others', async () => {
    const at = folderOf({ 'a.bson': '', 'a.bson.gz': gzipSync(''), 'b.bson': docs[0] });
    expect((await bsonobj(['count', at(), '--collection', 'db.b'])).stdout).toBe('1\n');
    expect((await bsonobj(['count', at()])).status).toBe(2);
  });

  test('from before 3.0 shows its indexes', async () => {
    const indexes = ['_id_', 'n_1'].map((name) => serialize({ key: {}, ns: 'old.users', name }));
    const at = folderOf({ 'users.bson': docs[0], 'system.indexes.bson': Buffer.concat(indexes) });
    expect((await bsonobj(['list', at()])).stdout).toMatch(/db.users +1 +14 +_id_, n_1/);
  });

  test('does not pass buckets off as documents', async () => {
    const about = { options: { timeseries: {} } };
    const at = folderOf({
      'w.bson': docs[0],
      'w.metadata.json': JSON.stringify(about),
      'b.bson': '',
    });
    const input = archiveOf([['w', docs[0]]], { listing: { w: about }, server: '8.3.0' });
    for (const args of [
      ['count', at()],
      ['find', at('db/w.bson')],
      ['find', '--collection', 'db.w'],
    ])
      expect((await bsonobj(args, { input })).stderr).toMatch(/time series.*buckets/);
    expect((await bsonobj(['count', at(), '--collection', 'db.b'])).stderr).toBe('');
  });
});

describe('a query', () => {
  const id = '65a000000000000000000001';
  const input = serialize({
    _id: new ObjectId(id),
    at: [new Date()],
    n: 5,
    s: '5',
    items: [{ ssn: 1 }],
  });
  const complaint = async (...args) => (await bsonobj(['find', ...args], { input })).stderr;

  test.each([
    [`{_id: "${id}"}`, /"_id" holds ObjectIds, not strings; write one as ObjectId\(/],
    ['{at: {$gte: "2024-01-01"}}', /"at" holds dates, not strings; write one as ISODate\(/],
    ['{$or: [{n: {$in: ["5"]}}]}', /"n" holds numbers/],
    ['{s: 5}', /"s" holds strings/],
    ['{n: 6.5}', /^$/],
    ['{$or: [{n: "5"}, {s: "5"}]}', /^$/],
  ])('%s hears what the path holds when nothing matches', async (where, message) => {
    expect(await complaint('--where', where)).toMatch(message);
  });

  test('names a path under $[] that no item has', async () => {
    const unset = (name) => complaint('--update', `{$unset: {"items.$[].${name}": 1}}`);
    expect([await unset('snn'), await unset('ssn')]).toEqual([
      'bsonobj: --update: no document had the path "items.$[].snn"\n',
      '',
    ]);
  });

  test('that fails on a document with no _id gives its file and number', async () => {
    const args = ['find', '--where', '{n: {$ne: 2}}', '--update', '{$inc: {n: 1}}'];
    expect((await bsonobj(args, { input: '{n:1}{n:2}{n:"x"}' })).stderr).toMatch(
      /^bsonobj: standard input: .*\(document 3, path "n"\)/,
    );
  });

  test('for CSV is refused where it would be for JSON', async () => {
    expect(await complaint('--fields', '{n: "$m"}', '--format', 'csv')).toBe(
      await complaint('--fields', '{n: "$m"}'),
    );
  });

  test('that counts by an index takes an array there as one value', async () => {
    const { stdout } = await bsonobj(['count', '--by', 'm.0'], { input: '{m: [[1,2],[3]]}' });
    expect(stdout).toBe('{"value":[1,2],"count":1}\n');
  });

  test('that is skipped past its end counts 0', async () => {
    expect((await bsonobj(['find', '--skip', '9', '--count'], { input })).stdout).toBe('0\n');
  });
});

test.each(['list', 'find', 'count', 'diff'])(
  'the options of %s --help are in line',
  async (name) => {
    const { stdout } = await bsonobj([name, '--help']);
    expect(stdout.match(/^(?: {0,1}| {3,9})--.*/gm)).toBeNull();
  },
);
