import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { EJSON, serialize } from 'bson';
import { describe, expect, test } from 'vitest';
import { openDocuments, writeDump } from '../../../src/node.js';
import { seeded } from '../../fuzz/mutate.js';
import { archiveOf } from '../../support/archive.js';
import { bsonobj } from '../../support/command.js';
import {
  bsonOf,
  command,
  entriesOf,
  ids,
  insert,
  inTransaction,
  NO_OP,
  oplogOf,
  remove,
  replace,
  at as time,
  update,
  uuid,
} from '../../support/oplog.js';
import { filesOf } from '../../support/streams.js';

const ID_INDEX = { v: 2, key: { _id: 1 }, name: '_id_' };
const UI = { ui: uuid(1) };

/** A dump of `db.c`, with its own oplog of one entry, and a later oplog that starts with that. */
const dumpWith = (entries, more) =>
  filesOf({
    'dump/db/c.bson': bsonOf(ids(1, 2, 3)),
    'dump/db/c.metadata.json': JSON.stringify({
      indexes: [ID_INDEX],
      uuid: uuid(1).toHexString(false),
    }),
    'dump/oplog.bson': oplogOf([NO_OP]),
    later: oplogOf([NO_OP, ...entries]),
    ...more,
  });
const replay = (at, name, ...args) =>
  bsonobj([name, at('dump'), '--oplog-replay', '--oplog-file', at('later'), ...args]);
const parsed = ({ stdout }) => stdout.split('\n').filter(Boolean).map(JSON.parse);

describe('documents', () => {
  const ENTRIES = [
    update('db.c', 2, { i: { n: 1 } }),
    remove('db.c', 1),
    insert('db.c', { _id: 0 }),
    update('db.c', 9, { i: { n: 1 } }),
  ];
  const AFTER = [{ _id: 2, n: 1 }, { _id: 3 }, { _id: 0 }];

  test('find, count, stats and the library see the same replay', async () => {
    const at = dumpWith(ENTRIES);
    expect(parsed(await replay(at, 'find'))).toEqual(AFTER);
    expect(parsed(await replay(at, 'find', '--oplog-limit', '3:1'))).toEqual([
      { _id: 1 },
      ...AFTER.slice(0, 2),
    ]);
    expect((await replay(at, 'count', '--where', '{ n: 1 }')).stdout).toBe('1\n');
    expect((await replay(at, 'stats', '--format', 'json')).stdout).toContain('"path":"n"');
    const options = { oplogReplay: true, oplogFiles: [at('later')] };
    const docs = await openDocuments(at('dump'), options).toArray();
    expect(docs.map((doc) => doc.toObject())).toEqual(AFTER);
    await writeDump(at('dump'), at('out'), options);
    expect(readFileSync(at('out/db/c.bson'))).toEqual(bsonOf(AFTER));
    expect(readdirSync(at('out'))).toEqual(['db']);
  });

  test('an archive has its oplog inside, and overlap is applied once', async () => {
    const push = replace('db.c', 1, { $v: 1, $inc: { n: 1 } });
    const archive = archiveOf([['c', serialize({ _id: 1 })]]);
    const at = filesOf({
      dump: gzipSync(archive),
      later: oplogOf([push, push]),
      'latest.gz': gzipSync(oplogOf([push, push], 2)),
    });
    const result = await replay(at, 'find', '--oplog-file', at('latest.gz'));
    expect(parsed(result)).toEqual([{ _id: 1, n: 3 }]);
    expect(result.stderr).toMatch(/no oplog of its own/);
  });

  test('a gzipped collection, and one with damage to skip, are spliced at the right places', async () => {
    const [first, ...rest] = ids(1, 2, 3).map((doc) => serialize(doc));
    for (const [bytes, ...flags] of [
      [gzipSync(Buffer.concat([first, ...rest]))],
      [Buffer.concat([Buffer.from('noise'), first, ...rest]), '--skip-bad'],
    ])
      expect(
        parsed(await replay(dumpWith(ENTRIES, { 'dump/db/c.bson': bytes }), 'find', ...flags)),
      ).toEqual(AFTER);
  });

  test('without the flag, a notice says that the oplog was not applied', async () => {
    const at = dumpWith([]);
    expect((await bsonobj(['find', at('dump')])).stderr).toMatch(/--oplog-replay/);
    expect((await replay(at, 'find')).stderr).toBe('');
  });

  test('changes that do not fit in memory end as they do in a Map', async () => {
    const random = seeded(1);
    const docOf = (_id) => ({ _id, n: 0, text: 'x'.repeat(random(400)) });
    const start = Array.from({ length: 5000 }, (_, index) => docOf(index));
    const model = new Map(start.map((doc) => [doc._id, doc]));
    const entries = Array.from({ length: 40_000 }, (_, n) => {
      const id = random(7000);
      if (!model.has(id)) return insert('db.c', model.set(id, docOf(id)).get(id));
      if (random(3) === 0) return model.delete(id) && remove('db.c', id);
      model.set(id, { ...model.get(id), n });
      return update('db.c', id, { u: { n } });
    });
    const at = dumpWith(entries, { 'dump/db/c.bson': bsonOf(start) });
    const { bytes } = await replay(at, 'find', '--memory', '1', '--format', 'bson');
    expect(bytes.equals(bsonOf([...model.values()]))).toBe(true);
  });
});

describe('collections', () => {
  async function folderAfter(...entries) {
    const at = dumpWith(entries);
    const { status, stderr } = await replay(at, 'find', '--out', at('out/'));
    expect(status, stderr).toBe(0);
    const files = readdirSync(at('out'), { recursive: true }).filter((name) => name.includes('.'));
    const about = (name) => EJSON.parse(String(readFileSync(at(`out/${name}.metadata.json`))));
    return { files: files.sort(), about, stderr, bytes: (name) => readFileSync(at(`out/${name}`)) };
  }

  test('a rename takes documents along, and frees the name', async () => {
    const { files, bytes } = await folderAfter(
      command('db', { renameCollection: 'db.c', to: 'other.d' }, UI),
      command('db', { create: 'c' }, { ui: uuid(2) }),
      insert('db.c', { _id: 8 }, { ui: uuid(2) }),
      remove('other.d', 2, UI),
      command('db', { create: 'gone' }),
      command('db', { drop: 'gone' }),
      command('third', { create: 'x' }),
      command('third', { dropDatabase: 1 }),
    );
    expect(files).toEqual([
      'db/c.bson',
      'db/c.metadata.json',
      'other/d.bson',
      'other/d.metadata.json',
    ]);
    expect([bytes('db/c.bson'), bytes('other/d.bson')]).toEqual([
      bsonOf(ids(8)),
      bsonOf(ids(1, 3)),
    ]);
  });

  test('indexes, options and views reach the metadata', async () => {
    const index = (name) => ({ v: 2, key: { [name]: 1 }, name });
    const { about } = await folderAfter(
      command('db', { createIndexes: 'c', ...index('a') }, UI),
      command('db', { startIndexBuild: 'c', indexes: [index('b'), index('never')] }, UI),
      command('db', { commitIndexBuild: 'c', indexes: [index('b')] }, UI),
      command('db', { dropIndexes: 'c', index: 'a' }, UI),
      command('db', { collMod: 'c', index: { keyPattern: { b: 1 }, hidden: true } }, UI),
      command('db', { collMod: 'c', validator: { n: 1 } }, UI),
      insert('db.system.views', { _id: 'db.v', viewOn: 'c', pipeline: [] }),
    );
    expect(about('db/c')).toMatchObject({
      indexes: [ID_INDEX, { ...index('b'), hidden: true }],
      options: { validator: { n: 1 }, validationLevel: 'strict' },
    });
    expect(about('db/v')).toMatchObject({ type: 'view', options: { viewOn: 'c', pipeline: [] } });
  });

  test('a time series is written as mongodump writes it', async () => {
    const buckets = 'system.buckets.s';
    const timeseries = { timeField: 't', metaField: 'm', granularity: 'seconds' };
    const key = { meta: 1, 'control.min.t': 1, 'control.max.t': 1 };
    const { files, about } = await folderAfter(
      command('db', { create: buckets, validator: {}, clusteredIndex: true, timeseries }),
      command('db', { createIndexes: buckets, v: 2, key, name: 'm_1_t_1' }),
      command('db', { collMod: buckets, timeseries: { granularity: 'minutes' } }),
    );
    expect(files.slice(2)).toEqual(['db/s.metadata.json', 'db/system.buckets.s.bson']);
    expect(about('db/s')).toMatchObject({
      indexes: [{ key: { m: 1, t: 1 } }],
      options: { timeseries: { granularity: 'minutes', bucketMaxSpanSeconds: 86_400 } },
    });
  });

  test('one that neither the dump nor the oplog starts is named', async () => {
    for (const entry of [insert('db.new', { _id: 1 }), remove('db.new', 1)])
      expect((await folderAfter(entry)).stderr).toMatch(/"db.new" is not in the dump/);
  });
});

describe('a replay never guesses', () => {
  const whole = oplogOf([NO_OP, remove('db.c', 1), remove('db.c', 2)]);
  test.each([
    ['a gap', { later: oplogOf([NO_OP], 3) }, /starts at 3:1 .* ends at 1:1/],
    [
      'disorder',
      { later: oplogOf([NO_OP, NO_OP, { ...NO_OP, ts: time(1, 9) }]) },
      /1:9 .* after 2:1/,
    ],
    ['a cut', { later: whole.subarray(0, -3) }, /last whole entry is of 2:1/],
    [
      'an unknown command',
      { later: oplogOf([NO_OP, command('db', { emptycapped: 'c' })]) },
      /At 2:1 .*"emptycapped"/,
    ],
    [
      'an unknown option',
      { later: oplogOf([NO_OP, command('db', { collMod: 'c', x: 1 })]) },
      /At 2:1 .*"x"/,
    ],
    ['a wrong diff', { later: oplogOf([NO_OP, update('db.c', 1, { q: 1 })]) }, /At 2:1 /],
    [
      'half a transaction',
      { later: oplogOf([NO_OP, inTransaction(1, { commitTransaction: 1 }, 1)]) },
      /commits at 2:1/,
    ],
    [
      'a limit within the dump',
      { 'dump/oplog.bson': oplogOf([NO_OP], 9) },
      /until just after 9:1 .* back to 8:0/,
    ],
    [
      "another server's oplog",
      { later: oplogOf([NO_OP, command('db', { create: 'c' }, { ui: uuid(5) })]) },
      /another UUID/,
    ],
    [
      "another server's deletes",
      { later: oplogOf([NO_OP, remove('db.c', 1, { ui: uuid(5) })]) },
      /another UUID/,
    ],
    [
      'a renamed folder',
      { later: oplogOf([NO_OP, remove('shop.c', 1, UI)]) },
      /At 2:1 .*"db.c" is in the database "shop"/,
    ],
    ['a lost collection', { 'dump/db/d.metadata.json': '{"indexes":[]}' }, /not whole|missing/],
  ])('%s', async (_, files, message) => {
    const at = dumpWith([], files);
    for (const out of ['out/', 'out.json']) {
      const result = await replay(at, 'find', '--oplog-limit', '8', '--out', at(out));
      expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
      expect(existsSync(at(out))).toBe(false);
    }
    const options = { oplogReplay: true, oplogFiles: [at('later')], oplogLimit: '8' };
    await expect(openDocuments(at('dump'), options).toArray()).rejects.toThrow(message);
  });

  test('--skip-bad does not skip damage in an oplog', async () => {
    const at = dumpWith([], { later: Buffer.concat([Buffer.from('noise'), whole]) });
    expect(await replay(at, 'find', '--skip-bad')).toMatchObject({ status: 1, stdout: '' });
  });

  test('an oplog that ends before the limit gets a notice', async () => {
    const { stderr } = await replay(dumpWith([]), 'count', '--oplog-limit', '8');
    expect(stderr).toMatch(/ends at 1:1 .* limit of 8:0/);
  });

  test('the folder of one database is told what does not reach it', async () => {
    const at = dumpWith([insert('shop.new', { _id: 1 })], {
      'dump/db/$admin.system.users.bson': '',
    });
    const { stderr } = await bsonobj([
      'count',
      at('dump/db'),
      '--oplog-replay',
      '--oplog-file',
      at('later'),
    ]);
    expect(stderr).toMatch(/no change to a database "db".*\n.*users and roles/);
  });

  test('neither the dump nor an oplog is written over', async () => {
    const at = dumpWith([]);
    for (const name of ['later', 'dump/db/c.bson'])
      expect(await replay(at, 'find', '--out', at(name))).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/also an input/),
      });
    expect((await replay(at, 'find', '--out', at('no/parent/'))).status).toBe(2);
  });

  test('the options are checked', async () => {
    const at = dumpWith([]);
    expect((await bsonobj(['find', at('dump'), '--oplog-limit', '8'])).status).toBe(2);
    expect((await replay(at, 'find', '--oplog-limit', 'noon')).status).toBe(2);
    for (const options of [{ oplogLimit: '8' }, { oplogReplay: true, oplogFiles: 'later' }])
      await expect(writeDump(at('dump'), at('out'), options)).rejects.toThrow(/oplogFiles/);
  });
});

describe('bsonobj changes', () => {
  const entries = [
    command('admin', { applyOps: [insert('db.c', { _id: 1 }), remove('db.d', 2)] }),
    update('db.c', 1, { u: { n: 1 } }),
    command('db', { renameCollection: 'db.d', to: 'db.e' }),
    command('db', { dropDatabase: 1 }),
  ];
  const line = (t, kind, collection, more) => ({
    time: { $date: `1970-01-01T00:00:0${t}Z` },
    limit: `${t}:1`,
    kind,
    collection,
    ...more,
  });
  const LINES = [
    line(1, 'insert', 'db.c', { _id: 1, document: { _id: 1 } }),
    line(1, 'delete', 'db.d', { _id: 2 }),
    line(2, 'update', 'db.c', { _id: 1, update: { u: { n: 1 } } }),
    line(3, 'rename', 'db.d', { to: 'db.e' }),
    line(4, 'other', 'db', { command: { dropDatabase: 1 } }),
  ];

  test('prints a line for each, from a file, a dump or a pipe', async () => {
    const at = dumpWith([], { 'dump/oplog.bson': oplogOf(entries) });
    const changes = async (...args) => parsed(await bsonobj(['changes', ...args]));
    expect(await changes(at('dump/oplog.bson'))).toEqual(LINES);
    expect(await changes(at('dump'), '--where', '{ kind: "delete" }')).toEqual([LINES[1]]);
    expect(await changes(at('dump'), '--collection', 'db.e')).toEqual([LINES[3]]);
    const input = Buffer.concat(entriesOf(entries));
    expect(parsed(await bsonobj(['changes', '--limit', '2'], { input }))).toEqual(
      LINES.slice(0, 2),
    );
  });

  test('takes the dump’s oplog, and not a collection of that name', async () => {
    const at = dumpWith([], {
      'dump/oplog.bson': oplogOf(entries),
      'dump/db/oplog.bson': bsonOf(ids(1)),
    });
    expect(parsed(await bsonobj(['changes', at('dump')]))).toEqual(LINES);
  });

  test('--since goes by the time, and not by its text', async () => {
    const input = oplogOf([8, 9, 10].map((i) => ({ ...remove('db.c', i), ts: time(5, i) })));
    expect(
      parsed(await bsonobj(['changes', '--since', '5:9'], { input })).map(({ _id }) => _id),
    ).toEqual([9, 10]);
    const timeless = serialize({ operationType: 'drop', ns: { db: 'd', coll: 'c' } });
    expect(await bsonobj(['changes', '--since', '5'], { input: timeless })).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/no clusterTime, which --since needs/),
    });
  });

  test.each([
    [['--collection', 'db.C'], /no change is to "db.C"; they are to "db", "db.c", "db.d"/],
    [['--where', '{ ns: "db.c" }'], /no document had the path "ns"/],
    [['--where', '{ "document.id": 1 }', '--limit', '1'], /no document had the path "document.id"/],
  ])('warns of the slip %j', async (args, words) => {
    const result = await bsonobj(['changes', ...args], { input: oplogOf(entries) });
    expect(result).toMatchObject({ stdout: '', stderr: expect.stringMatching(words) });
  });

  test('says when its input is no oplog', async () => {
    const result = await bsonobj(['changes', dumpWith([])('dump/db/c.bson')]);
    expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(/c.bson.*neither/) });
  });
});
