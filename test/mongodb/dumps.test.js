import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deserialize, serialize } from 'bson';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { bsonobj } from '../support/command.js';
import { bytesOf, EVERY_TYPE, hex, raw } from '../support/raw.js';
import { startMongod } from './mongod.js';

// mongodump writes it, the command copies it, mongorestore loads it, and the server says what it has.

const ODD_NAME = 'a/b %é+';
/** Large enough to be cut into pieces for threads. */
const LARGE_COUNT = 3000;
const root = mkdtempSync(join(tmpdir(), 'bsonobj-test-'));
const at = (name) => join(root, name);
let server;
let original;

const tool = (name, ...args) =>
  execFileSync(name, ['--uri', server.url, ...args], { stdio: 'pipe' });

async function run(command) {
  const reply = await server.runBytes(serialize({ ...command, $db: 'test' }));
  expect(reply).toMatchObject({ ok: 1 });
  return reply;
}

const listOf = async (command) =>
  (await run(command)).cursor.firstBatch.map((each) => deserialize(each));

/** Each collection's options, indexes and documents. */
async function contents() {
  const all = {};
  for (const { name, type, options } of await listOf({ listCollections: 1 })) {
    if (name.startsWith('system.')) continue;
    const indexes = type === 'view' ? [] : await listOf({ listIndexes: name });
    const docs = await server.find(name, { sort: raw.document({ _id: raw.int32(1) }) });
    all[name] = {
      options,
      indexes: indexes.sort((a, b) => a.name.localeCompare(b.name)),
      docs: docs.map(hex),
    };
  }
  return all;
}

const userOf = (_id, more = { ssn: `s${_id}` }) => serialize({ _id, email: `e${_id}`, ...more });

beforeAll(async () => {
  server = await startMongod();
  const large = Array.from({ length: LARGE_COUNT }, (_, _id) =>
    serialize({ _id, text: 'x'.repeat(999) }),
  );
  await server.fill('large', large);
  await server.fill(
    'users',
    [1, 2, 3].map((id) => userOf(id)),
  );
  await server.fill(ODD_NAME, [bytesOf({ _id: raw.int32(1), ...EVERY_TYPE })]);
  await run({
    createIndexes: 'users',
    indexes: [{ key: { email: 1 }, name: 'email', unique: true }],
  });
  await run({ create: 'empty', validator: { n: { $gt: 0 } } });
  await run({ create: 'recent', viewOn: 'users', pipeline: [{ $project: { email: 1 } }] });
  await run({ create: 'weather', timeseries: { timeField: 't' } });
  await run({ insert: 'weather', documents: [{ _id: 1, t: new Date(0), rain: 2 }] });
  original = await contents();
  tool('mongodump', '--db', 'test', '--out', at('folder'));
  tool('mongodump', '--db', 'test', '--gzip', '--out', at('gzipped'));
  tool('mongodump', '--db', 'test', `--archive=${at('archive')}`);
  tool('mongodump', '--db', 'test', '--gzip', `--archive=${at('archive.gz')}`);
}, 120_000);
afterAll(async () => {
  await server?.stop();
  rmSync(root, { recursive: true });
});

let copies = 0;

async function copyOf(input, ...args) {
  const folder = at(`copy-${copies++}`);
  expect(await bsonobj(['find', at(input), ...args, '--out', `${folder}/`])).toMatchObject({
    status: 0,
  });
  return folder;
}

async function restored(folder, ...args) {
  await run({ dropDatabase: 1 });
  tool('mongorestore', '--stopOnError', ...args, folder);
  return contents();
}

test.each([
  ['folder', [], []],
  ['folder', ['--gzip'], ['--gzip']],
  ['gzipped', [], ['--gzip']],
  ['archive', [], []],
  ['archive.gz', ['--sort', '{ _id: -1 }', '--gzip'], ['--gzip']],
])('a copy of the %s with %j restores to the same database', async (input, args, restoreArgs) => {
  expect(Object.keys(original)).toHaveLength(6);
  expect(await restored(await copyOf(input, ...args), ...restoreArgs)).toEqual(original);
});

test('an archive becomes the files that mongodump writes', async () => {
  const filesIn = (folder) =>
    readdirSync(folder, { recursive: true })
      .filter((name) => statSync(join(folder, name)).isFile() && !name.endsWith('prelude.json'))
      .sort()
      .map((name) => [name, hex(readFileSync(join(folder, name)))]);
  expect(filesIn(await copyOf('archive'))).toEqual(filesIn(at('folder')));
});

test.each(['folder', 'archive'])('a masked %s differs only in that field', async (input) => {
  const mask = [
    '--update-where',
    '{ ssn: { $exists: true } }',
    '--update',
    '{ $set: { ssn: "x" } }',
  ];
  const docs = [1, 2, 3].map((id) => hex(userOf(id, { ssn: 'x' })));
  expect(await restored(await copyOf(input, ...mask))).toEqual({
    ...original,
    users: { ...original.users, docs },
  });
});

test.each(['folder', 'archive'])('one collection of the %s restores alone', async (input) => {
  const folder = await copyOf(input, '--collection', 'test.users');
  expect(await restored(folder)).toEqual({ users: original.users });
});

test('a rescued archive restores with all but the damaged document', async () => {
  const bytes = readFileSync(at('archive'));
  const lost = original.large.docs[1000];
  const start = bytes.indexOf(lost, 'hex');
  writeFileSync(at('damaged'), bytes.fill(0, start, start + 100));
  const docs = original.large.docs.filter((doc) => doc !== lost);
  expect(await restored(await copyOf('damaged', '--skip-bad'))).toEqual({
    ...original,
    large: { ...original.large, docs },
  });
});
