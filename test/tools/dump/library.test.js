import { execFileSync } from 'node:child_process';
import { createReadStream, existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { deserialize, serialize } from 'bson';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Document } from '../../../src/index.js';
import { diffCollections, listCollections, openDocuments, writeDump } from '../../../src/node.js';
import { archiveOf } from '../../support/archive.js';
import { bsonobj } from '../../support/command.js';
import { drain, filesOf } from '../../support/streams.js';

const users = Array.from({ length: 9 }, (_, _id) => serialize({ _id, email: `u${_id}@a.org` }));
const orders = [serialize({ _id: 1, total: 5 })];
const INDEXED = { indexes: [{ v: { $numberInt: '2' }, name: 'email_1', unique: true }] };
const VIEW = { options: { viewOn: 'users', pipeline: [{ $match: { a: { $type: 'int' } } }] } };

const FOLDER = {
  'in/db/users.bson': Buffer.concat(users),
  'in/db/users.metadata.json': JSON.stringify(INDEXED),
  'in/db/orders.bson': Buffer.concat(orders),
  'in/db/recent.metadata.json': JSON.stringify(VIEW),
  'in/admin/system.users.bson': serialize({ _id: 'root' }),
  'in/oplog.bson': serialize({ op: 'n' }),
};
const ARCHIVE = archiveOf(
  [
    ['users', ...users.slice(0, 5)],
    ['orders', ...orders],
    ['users', ...users.slice(5)],
  ],
  { listing: { users: INDEXED, orders: {}, recent: VIEW } },
);
const damaged = (bytes) =>
  Buffer.from(bytes).fill(0x77, bytes.indexOf(users[2]), bytes.indexOf(users[2]) + 9);

const DUMPS = [
  ['a sound folder', FOLDER, 0],
  ['a sound archive', { in: ARCHIVE }, 0],
  ['a gzipped archive', { in: gzipSync(ARCHIVE) }, 0],
  ['a damaged folder', { ...FOLDER, 'in/db/users.bson': damaged(Buffer.concat(users)) }, 1],
  ['a damaged archive', { in: damaged(ARCHIVE) }, 1],
  ['a truncated archive', { in: ARCHIVE.subarray(0, ARCHIVE.indexOf(users[7]) + 9) }, 2],
  ['a folder that lost a collection', { ...FOLDER, 'in/db/gone.metadata.json': '{}' }, 1],
  ['a folder with an empty gzip file', { ...FOLDER, 'in/db/gone.bson.gz': '' }, 1],
];

const filesIn = (folder) =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true })
      .filter((name) => statSync(join(folder, name)).isFile())
      .map((name) => [name, readFileSync(join(folder, name), 'latin1')]),
  );

/** The command names a single file and its own flags, and says how much it skipped. */
const faultsIn = (stderr, path) =>
  stderr
    .split('\n')
    .filter((line) => line && !/^bsonobj: Skipped|credentials|stay gzipped|not applied/.test(line))
    .map((line) =>
      line
        .replace('bsonobj: ', '')
        .replace('--max-size', 'maxSize')
        .replace(`${path}: `, '')
        .replace(/; (?:skipped|--skip-bad) .*/, ''),
    );

describe.each(DUMPS)('on %s, the library and the command', (_, files, count) => {
  const heard = (faults, path) => (error) => faults.push(error.message.replace(`${path}: `, ''));

  test('read the same documents, and meet the same faults', async () => {
    const path = filesOf(files)('in');
    const faults = [];
    const docs = await openDocuments(path, { onError: heard(faults, path) }).toArray();
    const { bytes, stderr } = await bsonobj(['find', path, '--skip-bad', '--format', 'bson']);
    expect(docs.length).toBeGreaterThan(6);
    expect(faults).toHaveLength(count);
    expect([Buffer.concat(docs.map((doc) => doc.objdata())), faults]).toEqual([
      bytes,
      faultsIn(stderr, path),
    ]);
  });

  test.each(['bson', 'csv'])('rescue the same folder of %s', async (format) => {
    const at = filesOf(files);
    const faults = [];
    await writeDump(at('in'), at('ours'), { format, onError: heard(faults, at('in')) });
    const { stderr } = await bsonobj([
      'find',
      at('in'),
      '--skip-bad',
      '--format',
      format,
      '--out',
      at('its/'),
    ]);
    expect([filesIn(at('ours')), faults]).toEqual([filesIn(at('its')), faultsIn(stderr, at('in'))]);
  });

  test('write all of it, or else nothing and say the same', async () => {
    const at = filesOf(files);
    const error = await writeDump(at('in'), at('ours')).catch((thrown) => thrown);
    const { status, stderr } = await bsonobj(['find', at('in'), '--out', at('its/')]);
    const said = error?.message.replace(`${at('in')}: `, '').replace(/; onError .*/, '');
    expect([said, status]).toEqual([faultsIn(stderr, at('in'))[0], count > 0 ? 1 : 0]);
    expect(readdirSync(at()).sort()).toEqual(count > 0 ? ['in'] : ['in', 'its', 'ours']);
  });
});

test('without onError, a lost collection is a notice and no error', async () => {
  const notices = [];
  const at = filesOf({ ...FOLDER, 'in/db/gone.metadata.json': '{}', 'in/db/zero.bson.gz': '' });
  expect(
    await openDocuments(at('in'), { onNotice: (text) => notices.push(text) }).toArray(),
  ).toHaveLength(12);
  expect(notices).toEqual([
    expect.stringContaining('"db.gone"'),
    expect.stringContaining('oplogReplay applies it'),
    expect.stringContaining('0 bytes'),
  ]);
});

describe('listCollections', () => {
  const shown = (listed) =>
    listed.map(({ name, kind, metadata }) => [name, kind, metadata.toObject()]);
  const expected = [
    ['db.orders', 'collection', {}],
    ['db.recent', 'view', VIEW],
    ['db.users', 'collection', { indexes: [{ v: 2, name: 'email_1', unique: true }] }],
  ];

  test('gives the metadata of a folder, an archive and a stream', async () => {
    const at = filesOf({ ...FOLDER, a: gzipSync(ARCHIVE) });
    for (const dump of [at('in/db'), at('a'), createReadStream(at('a'))])
      expect(shown(await listCollections(dump)).sort()).toEqual(expected);
  });

  test('refuses unreadable metadata unless there is an onError, and a file that is no archive', async () => {
    const at = filesOf({ ...FOLDER, 'in/db/users.metadata.json': '{"ind' });
    await expect(listCollections(at('in'))).rejects.toThrow(/metadata of "db.users" is truncated/);
    const faults = [];
    const listed = await listCollections(at('in/db'), { onError: (error) => faults.push(error) });
    expect([shown(listed)[2], faults.length]).toEqual([['db.users', 'collection', {}], 1]);
    await expect(listCollections(at('in/oplog.bson'))).rejects.toThrow(/archive/);
  });
});

describe('writeDump', () => {
  test('transforms each document once, keeps metadata, and tells what it did not touch', async () => {
    const at = filesOf(FOLDER);
    const [seen, notices] = [[], []];
    await writeDump(at('in'), at('out'), {
      include: (name) => name !== 'db.orders',
      transform(doc, name) {
        seen.push(`${name} ${doc.get('_id')}`);
        return doc.get('_id') < 2 ? doc.remove('email') : undefined;
      },
      onNotice: (text) => notices.push(text),
    });
    const { 'db/orders.bson': _, 'oplog.bson': __, ...kept } = filesIn(at('in'));
    const masked = Buffer.concat([0, 1].map((_id) => serialize({ _id }))).toString('latin1');
    expect(filesIn(at('out'))).toEqual({ ...kept, 'db/users.bson': masked });
    expect(seen).toEqual(users.map((_, id) => `db.users ${id}`));
    expect(notices).toEqual([
      expect.stringContaining('"admin.system.users"'),
      expect.stringContaining('oplog is left out'),
    ]);
  });

  test.each(['csv', 'parquet'])(
    'a table in %s has two passes, and its transform one',
    async (format) => {
      const at = filesOf({ in: ARCHIVE });
      let calls = 0;
      await writeDump(at('in'), at('out'), {
        format,
        transform: (doc) => doc.set('call', ++calls),
      });
      expect([calls, Object.keys(filesIn(at('out/db'))).sort()]).toEqual([
        10,
        [`orders.${format}`, `users.${format}`],
      ]);
    },
  );

  const cause = new RangeError('no such user');
  test.each([
    [
      () => {
        throw cause;
      },
      /no such user/,
    ],
    [() => ({ plain: 1 }), /a Document or undefined/],
    [async (doc) => doc, /a Document or undefined/],
  ])('a transform that fails leaves nothing, and is named (%#)', async (fail, message) => {
    for (const files of [FOLDER, { in: ARCHIVE }]) {
      const at = filesOf(files);
      const transform = (doc, name) =>
        name === 'db.users' && doc.get('_id') === 6 ? fail(doc) : doc;
      const error = await writeDump(at('in'), at('out'), { transform }).catch((thrown) => thrown);
      expect(error.message).toMatch(/"db.users".*_id.* 6.*document 7/);
      expect([error.cause.message, error.documentNumber, readdirSync(at())]).toEqual([
        expect.stringMatching(message),
        7,
        ['in'],
      ]);
    }
  });

  test.each([
    [{ transform: 1 }],
    [{ include: [] }],
    [{ format: 'xml' }],
    [{ format: 'parquet', gzip: true }],
  ])('refuses %o', async (options) => {
    const at = filesOf(FOLDER);
    await expect(writeDump(at('in'), at('out'), options)).rejects.toMatchObject({
      code: 'invalid-argument',
    });
    expect(existsSync(at('out'))).toBe(false);
  });
});

describe('diffCollections', () => {
  const side = fc.uniqueArray(fc.tuple(fc.nat(30), fc.nat(2)), { selector: ([id]) => id });
  const docsOf = (entries) => entries.map(([_id, n]) => Document.from({ _id, n }));

  test('gives what two Maps differ in, by key', () =>
    fc.assert(
      fc.asyncProperty(side, side, async (a, b) => {
        const [before, after] = [new Map(a), new Map(b)];
        const expected = [...new Set([...before.keys(), ...after.keys()])]
          .filter((id) => before.get(id) !== after.get(id))
          .sort((x, y) => x - y)
          .map((id) => [
            before.has(id) ? (after.has(id) ? 'changed' : 'removed') : 'added',
            id,
            before.get(id),
            after.get(id),
          ]);
        const { docs } = await drain(diffCollections(docsOf(a), docsOf(b)), (each) => each);
        expect(
          docs.map((each) => [
            each.kind,
            each.key.value(),
            each.before?.get('n'),
            each.after?.get('n'),
          ]),
        ).toEqual(expected);
      }),
    ));

  test('pairs by several paths, as the command does', async () => {
    const [a, b] = [1, 2].map((n) => serialize({ k: { x: 1 }, y: 2, n }));
    const at = filesOf({ a, b });
    const { docs } = await drain(
      diffCollections(openDocuments(at('a')), openDocuments(at('b')), { key: ['k.x', 'y'] }),
      ({ kind, key }) => ({ kind, key: deserialize(key.embeddedObject().objdata()) }),
    );
    expect(
      JSON.parse((await bsonobj(['diff', at('a'), at('b'), '--key', 'k.x,y'])).stdout),
    ).toMatchObject(docs[0]);
  });

  test('a key that is missing or repeated is an error, or goes to onError', async () => {
    const [a, b] = [
      [Document.from({ n: 1 })],
      docsOf([
        [1, 1],
        [1, 2],
        [2, 2],
      ]),
    ];
    expect((await drain(diffCollections(a, b))).error.message).toBe(
      'In a: Document 1 has no "_id"',
    );
    const faults = [];
    const { docs } = await drain(
      diffCollections(a, b, { onError: (error) => faults.push(error.message) }),
      ({ kind }) => kind,
    );
    expect([docs, faults[1]]).toEqual([
      ['added'],
      'In b: 2 documents have the key 1 (documents 1, 2)',
    ]);
  });
});

describe.each([
  ['folder', FOLDER],
  ['archive', { in: ARCHIVE }],
])('--exclude on a %s', (_, files) => {
  const own = ['--exclude', 'admin.*', '--exclude', 'oplog'];

  test('leaves out documents, metadata and views', async () => {
    const at = filesOf(files);
    const args = [at('in'), '--exclude', '*.u*s', '--exclude', 'db.recent', ...own];
    expect((await bsonobj(['find', ...args])).stdout).toBe('{"_id":1,"total":5}\n');
    expect((await bsonobj(['list', ...args])).stdout.match(/^\S+/gm)).toEqual([
      'collection',
      'db.orders',
    ]);
    await bsonobj(['find', ...args, '--out', at('out/')]);
    expect(readdirSync(at('out/db')).filter((name) => !name.startsWith('orders.'))).toEqual([]);
  });

  test('names a pattern that matches nothing, in which only * is special', async () => {
    const { stderr } = await bsonobj([
      'count',
      filesOf(files)('in'),
      '--exclude',
      'db.user.',
      '--exclude',
      'db.*',
    ]);
    expect(stderr.match(/.*--exclude.*/g)).toEqual([
      'bsonobj: --exclude: no collection matches "db.user."',
    ]);
  });
});

test('--exclude takes a short name in a database’s folder, drops the oplog, and needs a dump', async () => {
  const at = filesOf(FOLDER);
  expect((await bsonobj(['count', at('in/db'), '--exclude', 'users'])).stdout).toBe('1\n');
  const { stderr } = await bsonobj([
    'find',
    at('in'),
    '--exclude',
    'db.users',
    '--out',
    at('out/'),
  ]);
  expect([stderr, existsSync(at('out/oplog.bson'))]).toEqual([
    expect.stringContaining('oplog is left out'),
    false,
  ]);
  expect((await bsonobj(['count', at('in/oplog.bson'), '--exclude', 'a'])).status).toBe(2);
});

test('the library starts no thread, and sets no flag or listener', () => {
  const large = serialize({ _id: 1, text: 'x'.repeat(1e6) });
  const at = filesOf({ 'in/db/large.bson': Buffer.concat(new Array(40).fill(large)) });
  const program = `
    const { cachedDataVersionTag } = require('node:v8');
    const state = () => String([cachedDataVersionTag(), ...process.eventNames().map(String)]);
    process.on('worker', () => console.log('a thread'));
    // Under --import, Node itself listens for the exit until the program has been loaded.
    setImmediate(async () => {
      const before = state();
      await require('./dist/cjs/node.cjs').writeDump(process.argv[1], process.argv[2], { format: 'relaxed' });
      const isSame = state() === before;
      console.log(isSame);
    });`;
  expect(String(execFileSync(process.execPath, ['-e', program, at('in'), at('out')]))).toBe(
    'true\n',
  );
});
