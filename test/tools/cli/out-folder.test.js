import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { serialize } from 'bson';
import { parquetReadObjects } from 'hyparquet';
import { describe, expect, test } from 'vitest';
import { archiveOf } from '../../support/archive.js';
import { bsonobj } from '../../support/command.js';
import { largeArchiveOf } from '../../support/large-archive.js';
import { filesOf } from '../../support/streams.js';

const dumpOf = (...values) => Buffer.concat(values.map((value) => serialize(value)));
const about = (options = {}) => JSON.stringify({ options, indexes: [{ name: '_id_' }] });
const users = [1, 2, 3].map((_id) => ({ _id, ssn: `s${_id}` }));
const DUMP = {
  'prelude.json': '{"ServerVersion":"7.0.0"}',
  'oplog.bson': dumpOf({ ts: 1, op: 'i', o: users[0] }),
  'admin/system.users.bson': dumpOf(...users),
  'shop/users.bson': dumpOf(...users),
  'shop/users.metadata.json': about(),
  'shop/empty.bson': '',
  'shop/empty.metadata.json': about(),
  'shop/a%2Fb.bson': dumpOf({ _id: 1 }),
  'shop/recent.metadata.json': about({ viewOn: 'users' }),
  'shop/w.metadata.json': about({ timeseries: {} }),
  'shop/system.buckets.w.bson': dumpOf(...users),
};
const mapped = (files, change) => Object.fromEntries(Object.entries(files).map(change));
const asBytes = (files) => mapped(files, ([name, contents]) => [name, Buffer.from(contents)]);
const under = (folder, files) => mapped(files, ([name, bytes]) => [join(folder, name), bytes]);
const gzipped = (files) =>
  mapped(files, ([name, text]) => [
    name.replace(/(?<!oplog.bson)$/, '.gz'),
    gzipSync(text, { level: 1 }),
  ]);

function filesIn(folder) {
  const names = readdirSync(folder, { recursive: true });
  const files = names.filter((name) => statSync(join(folder, name)).isFile());
  return Object.fromEntries(files.map((name) => [name, readFileSync(join(folder, name))]));
}

async function copy(files, ...args) {
  const at = filesOf(Buffer.isBuffer(files) ? { in: files } : under('in', files));
  const result = await bsonobj(['find', at('in'), ...args, '--out', `${at('out')}/`]);
  return { ...result, at, files: existsSync(at('out')) ? filesIn(at('out')) : undefined };
}

describe('a dump folder', () => {
  test.each([DUMP, gzipped(DUMP)])('is copied byte for byte (case %#)', async (files) => {
    const result = await copy(files);
    expect([result.stderr, result.files]).toEqual([
      files === DUMP ? '' : expect.stringMatching(/stay gzipped.*--gzip\n$/),
      asBytes(files),
    ]);
  });

  test('is gzipped by --gzip', async () => {
    const { files } = await copy(DUMP, '--gzip');
    expect(mapped(files, ([name, bytes]) => [name.replace('.gz', ''), gunzipSync(bytes)])).toEqual(
      asBytes(DUMP),
    );
    expect(Object.keys(files).sort()).toEqual(Object.keys(gzipped(DUMP)).sort());
  });

  test('is masked collection by collection, without its oplog', async () => {
    const { files, stderr } = await copy(DUMP, '--update', '{$unset: {ssn: 1}}', '--limit', '2');
    const { 'oplog.bson': _, ...rest } = DUMP;
    expect(files).toEqual(asBytes({ ...rest, 'shop/users.bson': dumpOf({ _id: 1 }, { _id: 2 }) }));
    expect(stderr.split('\n')).toEqual([
      expect.stringMatching(/"admin.system.users" is the server's own/),
      expect.stringMatching(/"shop.system.buckets.w" holds the buckets/),
      expect.stringMatching(/oplog is left out/),
      '',
    ]);
  });

  test('leaves the buckets alone that have their series’ own name', async () => {
    const files = {
      'db/w.metadata.json': about({ timeseries: {} }),
      'db/w.bson': dumpOf(...users),
    };
    expect((await copy(files, '--limit', '1')).files).toEqual(asBytes(files));
  });

  test('keeps its oplog when it is only sorted', async () => {
    const { files } = await copy(DUMP, '--sort', '{_id: -1}');
    expect(files).toEqual(asBytes({ ...DUMP, 'shop/users.bson': dumpOf(...users.toReversed()) }));
  });

  test('gives a table or a text for each collection', async () => {
    const pick = ['--collection', 'shop.users', '--where', '{_id: 2}', '--format'];
    expect((await copy(DUMP, ...pick, 'csv')).files).toEqual(
      asBytes({ 'shop/users.csv': '_id,ssn\r\n2,s2\r\n' }),
    );
    expect((await copy(DUMP, ...pick, 'relaxed')).files).toEqual(
      asBytes({ 'shop/users.json': '{"_id":2,"ssn":"s2"}\n' }),
    );
    const { files } = await copy(DUMP, '--format', 'parquet');
    const rowsOf = (name) => parquetReadObjects({ file: new Uint8Array(files[name]).buffer });
    expect([await rowsOf('shop/users.parquet'), await rowsOf('shop/empty.parquet')]).toEqual([
      users,
      [],
    ]);
  });

  test.each([
    [{ 'shop/z.bson': 'damaged' }, []],
    [{ 'shop/z.metadata.json': about() }, []],
    [{ 'shop/z.bson': dumpOf({ ssn: 'x' }) }, ['--update', '{$inc: {ssn: 1}}']],
  ])('does not appear in part (case %#)', async (more, args) => {
    const { status, at } = await copy({ ...DUMP, ...more }, ...args);
    expect([status, readdirSync(at())]).toEqual([1, ['in']]);
  });

  test('goes into an empty folder, but no other', async () => {
    const at = filesOf(under('in', DUMP));
    mkdirSync(at('out'));
    const run = () => bsonobj(['find', at('in'), '--out', at('out')]);
    expect([(await run()).status, filesIn(at('out'))]).toEqual([0, asBytes(DUMP)]);
    expect(await run()).toMatchObject({ status: 2, stderr: expect.stringContaining('not empty') });
  });

  test('written to one file gets a notice', async () => {
    const at = filesOf(under('in', DUMP));
    expect((await bsonobj(['find', at('in'), '--out', at('all.json')])).stderr).toMatch(
      /5 collections; --out FOLDER\//,
    );
  });
});

// A restore with --drop would take an empty file for another collection's new contents.
describe.each([1, 40, 3000])('--collection hides the others, of %i documents each', (count) => {
  const docs = Array.from({ length: count }, (_, _id) => serialize({ _id, text: 'x'.repeat(999) }));
  const [alone, among] = [['b'], ['a', 'b', 'c']].map((names) =>
    largeArchiveOf(names.map((name) => [name, ...docs])),
  );
  const pick = ['--collection', 'db.b'];

  test.each(['', '--limit 1', '--format csv', '--skip-bad'])('in a folder: %s', async (options) => {
    const { files } = await copy(among, ...pick, ...(options.match(/\S+/g) ?? []));
    expect(Object.keys(files).filter((name) => !/^(db\/b|prelude)\./.test(name))).toEqual([]);
  });

  test.each(['list', 'stats', 'stats --format json', 'stats --format typescript', 'validate'])(
    'from %s',
    async (command) => {
      const run = (input) => bsonobj([...command.split(' '), ...pick], { input });
      expect(await run(among)).toEqual(await run(alone));
    },
  );
});

describe('an archive', () => {
  const long = 'é'.repeat(50);
  const names = ['users', '../../x', "a b!'", long, 'empty'];
  const listing = {
    ...Object.fromEntries(names.map((name) => [name, { collectionName: name }])),
    v: { options: { viewOn: 'users' } },
    w: { options: { timeseries: {} } },
  };
  const docs = users.map((user) => serialize(user));
  const blocks = [...names.slice(0, 4), 'users', 'system.buckets.w'].map((name, n) => [
    name,
    docs[n % 3],
  ]);
  const archive = archiveOf([...blocks, ['empty']], { listing });

  test('becomes the files that mongodump would write, and is the same under diff', async () => {
    const { files, at, stderr } = await copy(archive);
    const cut = `${encodeURIComponent(long).slice(0, 208)}%24${createHash('sha1').update(long).digest('base64url')}`;
    const stems = ['users', '..%2F..%2Fx', 'a+b%21%27', cut, 'empty'];
    expect([stderr, Object.keys(files).sort()]).toEqual([
      '',
      [
        'prelude.json',
        ...[...stems, 'system.buckets.w'].map((stem) => `db/${stem}.bson`),
        ...[...stems, 'v', 'w'].map((stem) => `db/${stem}.metadata.json`),
      ].sort(),
    ]);
    expect(readdirSync(at('out'))).toEqual(['db', 'prelude.json']);
    expect(await bsonobj(['diff', at('in'), at('out')])).toMatchObject({ status: 0, stderr: '' });
  });

  test('from a pipe takes the options for each collection', async () => {
    const at = filesOf({});
    const args = ['find', '--limit', '1', '--fields', '-ssn', '--out', `${at('out')}/`];
    await bsonobj(args, { input: archive });
    expect(readFileSync(at('out/db/users.bson'))).toEqual(dumpOf({ _id: 1 }));
  });

  test('names the collections whose indexes went with a damaged label', async () => {
    const damaged = Buffer.from(archive);
    const label = damaged.indexOf('users');
    const { files, stderr } = await copy(damaged.fill(0xff, label + 10, label + 40), '--skip-bad');
    expect(files['db/users.bson']).toEqual(dumpOf(users[0], users[1]));
    expect(stderr.match(/The metadata of .*/g)).toEqual([
      'The metadata of "db.users" is lost, so its indexes and options are not in the folder',
    ]);
  });

  test.each(['..', '/x'])('with a database named %s is refused', async (name) => {
    const bytes = archive.toString('latin1').replaceAll('\x03\0\0\0db\0', `\x03\0\0\0${name}\0`);
    const { status, at } = await copy(Buffer.from(bytes, 'latin1'));
    expect([status, readdirSync(at())]).toEqual([1, ['in']]);
  });

  test('is what a single file has to be', async () => {
    expect(await copy(dumpOf(...users))).toMatchObject({ status: 2, files: undefined });
  });
});
