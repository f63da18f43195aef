import { execFileSync } from 'node:child_process';
import {
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join, resolve } from 'node:path';
import { MongoClient, ObjectId } from 'mongodb';
import { expect, onTestFinished, test } from 'vitest';
import { examplesIn } from '../support/manual.js';
import { scratch } from '../support/streams.js';
import { startMongod } from './mongod.js';

const USERS = Array.from({ length: 300 }, (_, n) => ({
  _id: new ObjectId(),
  email: `real${n}@mail.test`,
  n,
}));
const ORDERS = Array.from({ length: 900 }, (_, _id) => ({
  _id,
  customer: USERS[_id % 300]._id,
  gifts: [{ to: USERS[(7 * _id) % 300].email }, { to: null }, {}],
}));
const VALIDATOR = {
  $jsonSchema: {
    required: ['email'],
    properties: {
      _id: { bsonType: 'objectId' },
      email: { bsonType: 'string', pattern: '^\\w+@\\w+[.]\\w+$' },
    },
  },
};

/** For each order, the numbers of the users that its two references lead to. */
const joined = (db) =>
  db
    .collection('orders')
    .aggregate([
      { $lookup: { from: 'users', localField: 'customer', foreignField: '_id', as: 'buyer' } },
      { $lookup: { from: 'users', localField: 'gifts.to', foreignField: 'email', as: 'friend' } },
      { $project: { buyer: '$buyer.n', friend: '$friend.n' } },
      { $sort: { _id: 1 } },
    ])
    .toArray();

test('the manual’s pseudonyms restore with indexes, validator and references, and no real value', async () => {
  const server = await startMongod();
  const client = new MongoClient(server.url);
  onTestFinished(() => client.close().then(server.stop));
  const db = client.db('shop');
  await db.createCollection('users', { validator: VALIDATOR });
  await db.collection('users').createIndex({ email: 1 }, { unique: true });
  await db.collection('users').insertMany(USERS);
  await db.collection('orders').insertMany(ORDERS);
  const state = async () => [
    await joined(db),
    await db.collection('users').indexes(),
    await db.collection('users').options(),
  ];
  const before = await state();
  expect(before[0][1]).toEqual({ _id: 1, buyer: [1], friend: [7] });

  const at = scratch();
  const run = (program, ...args) => execFileSync(program, args, { cwd: at(), stdio: 'pipe' });
  run('mongodump', '--uri', server.url, '--oplog');
  mkdirSync(at('node_modules'));
  symlinkSync(resolve('.'), at('node_modules/bsonobj'));
  const recipes = examplesIn(readFileSync('docs/dump-tasks.md', 'utf8'));
  writeFileSync(
    at('mask.mjs'),
    recipes.find((code) => code.includes('createHmac')),
  );
  run(process.execPath, 'mask.mjs');

  const paths = readdirSync(at('pseudonyms'), { recursive: true }).map((name) =>
    join(at('pseudonyms'), name),
  );
  const all = Buffer.concat(
    paths.filter((path) => statSync(path).isFile()).map((path) => readFileSync(path)),
  );
  expect(USERS.filter(({ _id, email }) => all.includes(_id.id) || all.includes(email))).toEqual([]);

  await db.dropDatabase();
  run('mongorestore', '--uri', server.url, '--stopOnError', 'pseudonyms');
  expect(await state()).toEqual(before);
}, 120_000);
