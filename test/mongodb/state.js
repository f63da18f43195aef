// What a real server holds, and its tools.

import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { hex } from '../support/raw.js';
import { waitFor } from './mongod.js';

export const tool = (server, name, ...args) =>
  promisify(execFile)(name, ['--uri', server.url, ...args]);

/** Each collection of some databases by its whole name: its options, its indexes, and its documents in hex. */
export async function stateOf(client, databases) {
  const state = {};
  for (const db of databases.map((name) => client.db(name))) {
    for (const { name, type, options } of await db.listCollections().toArray()) {
      if (name.startsWith('system.')) continue;
      const collection = db.collection(name);
      const indexes = type === 'view' ? [] : await collection.indexes();
      const docs = await collection.find({}, { raw: true }).toArray();
      state[collection.namespace] = {
        options,
        indexes: indexes.sort((a, b) => (a.name < b.name ? -1 : 1)),
        docs: docs.map(hex).sort(),
      };
    }
  }
  return state;
}

/** Runs mongodump, which is held before it reads the collection `held` until `write` is done. */
export async function dumpDuring(server, client, held, write, ...args) {
  const admin = client.db('admin');
  const [major] = (await admin.command({ buildInfo: 1 })).versionArray;
  const name = major < 8 ? 'waitInFindBeforeMakingBatch' : 'shardWaitInFindBeforeMakingBatch';
  const { count } = await admin.command({
    configureFailPoint: name,
    mode: 'alwaysOn',
    data: { nss: held },
  });
  const dumping = tool(server, 'mongodump', '--numParallelCollections', '1', ...args);
  const isHeld = async () =>
    (await admin.command({ currentOp: 1, ns: held, $or: [{ msg: name }, { failpointMsg: name }] }))
      .inprog.length;
  // The oldest server has no command to wait by.
  if (major < 5) await waitFor('mongodump', isHeld);
  else await admin.command({ waitForFailPoint: name, timesEntered: count + 1, maxTimeMS: 60_000 });
  await write();
  await admin.command({ configureFailPoint: name, mode: 'off' });
  await dumping;
}
