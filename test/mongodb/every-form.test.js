import { cpSync } from 'node:fs';
import { appendFile } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { serialize } from 'bson';
import { GridFSBucket, MongoClient } from 'mongodb';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { bsonobj } from '../support/command.js';
import { scratch } from '../support/streams.js';
import { SERVERS, startMongod } from './mongod.js';
import { dumpDuring, stateOf, tool } from './state.js';

// mongodump writes it in every form, the command copies it, and mongorestore loads that with the same flags.

const FORMS = ['folder', 'archive'].flatMap((holder) =>
  ['plain', 'gzipped'].flatMap((packing) =>
    ['all databases', 'all and the oplog', 'one database'].map((scope) => [packing, holder, scope]),
  ),
);
const range = (length) => Array.from({ length }, (_, n) => n);

async function fill(client) {
  const db = client.db('shop');
  await db.createCollection('users', { validator: { email: { $type: 'string' } } });
  await db.collection('users').createIndex({ email: 1 }, { unique: true });
  await db.collection('users').insertMany(range(50).map((_id) => ({ _id, email: `u${_id}` })));
  await db.collection('held').insertOne({ _id: 1 });
  await db.createCollection('empty');
  await db.createCollection('emails', { viewOn: 'users', pipeline: [{ $project: { email: 1 } }] });
  for (const name of ['weather', 'calm'])
    await db.createCollection(name, { timeseries: { timeField: 't', metaField: 'at' } });
  await db
    .collection('weather')
    .insertMany(range(20).map((n) => ({ _id: n, t: new Date(n * 1000), at: n % 2, rain: n })));
  const stored = range(9000).map((_id) => serialize({ _id, text: 'a stored document' }));
  await pipeline(
    Readable.from([Buffer.concat(stored)]),
    new GridFSBucket(db).openUploadStream('dump.bson'),
  );
  await db.command({ createRole: 'clerk', privileges: [], roles: ['read'] });
  await db.command({ createUser: 'reader', pwd: 'test', roles: ['clerk'] });
  await client.db('other').collection('a/b é').insertOne({ _id: 1 });
}

async function write(client) {
  const users = client.db('shop').collection('users');
  await users.insertMany([100, 101].map((_id) => ({ _id, email: `late${_id}` })));
  await users.updateMany({ _id: { $lt: 5 } }, { $set: { seen: true } });
  await users.deleteMany({ _id: { $in: [7, 8] } });
  await client.db('other').collection('a/b é').insertOne({ _id: 2 });
}

async function clear(client) {
  for (const name of ['shop', 'other']) await client.db(name).dropDatabase();
  await client.db('shop').command({ dropAllUsersFromDatabase: 1 });
  await client.db('shop').command({ dropAllRolesFromDatabase: 1 });
}

describe.each(SERVERS)('from %s', (_, program) => {
  let [server, client] = [];
  beforeAll(async () => {
    server = await startMongod(program);
    client = new MongoClient(server.url);
  }, 120_000);
  afterAll(async () => {
    await client?.close();
    await server?.stop();
  });

  async function state(databases) {
    const db = client.db('shop');
    const [{ users }, { roles }] = [
      await db.command({ usersInfo: 1 }),
      await db.command({ rolesInfo: 1 }),
    ];
    return { ...(await stateOf(client, databases)), users, roles };
  }

  test.each(FORMS)(
    'a %s %s of %s restores after a copy, a sort and a rescue',
    async (packing, holder, scope) => {
      const at = scratch();
      const isOne = scope === 'one database';
      const gzip = packing === 'gzipped' ? ['--gzip'] : [];
      const target = holder === 'folder' ? ['--out', at('in')] : [`--archive=${at('in')}`];
      await clear(client);
      await fill(client);
      if (scope.includes('oplog'))
        await dumpDuring(
          server,
          client,
          'shop.held',
          () => write(client),
          '--oplog',
          ...gzip,
          ...target,
        );
      else
        await tool(
          server,
          'mongodump',
          ...(isOne ? ['-d', 'shop', '--dumpDbUsersAndRoles'] : []),
          ...gzip,
          ...target,
        );
      const databases = isOne ? ['shop'] : ['shop', 'other'];
      const source = await state(databases);
      expect([
        source.users.length,
        source['shop.weather'].docs.length,
        source['shop.fs.chunks'].docs.length,
      ]).toEqual([1, 20, 2]);

      // A log line at the end is damage that costs no document.
      cpSync(at('in'), at('damaged'), { recursive: true });
      const last =
        holder === 'folder'
          ? at(`damaged/shop/users.bson${gzip.length ? '.gz' : ''}`)
          : at('damaged');
      await appendFile(last, 'done dumping\n');

      const runs = [[at('in')], [at('in'), '--sort', '{_id: -1}'], [at('damaged'), '--skip-bad']];
      for (const [index, args] of runs.entries()) {
        const out = at(`out-${index}/`);
        const { status, stderr } = await bsonobj([
          'find',
          ...args,
          ...(holder === 'archive' ? gzip : []),
          '--out',
          out,
        ]);
        expect([status, /document \d|gzip data|byte \d/.test(stderr)], stderr).toEqual([
          0,
          index === 2,
        ]);
        await clear(client);
        const flags = isOne
          ? ['-d', 'shop', '--restoreDbUsersAndRoles', `${out}shop`]
          : [...(scope.includes('oplog') ? ['--oplogReplay'] : []), out];
        await tool(server, 'mongorestore', ...gzip, ...flags);
        expect(await state(databases)).toEqual(source);
      }
    },
  );
});
