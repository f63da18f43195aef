// A real server for one test file, and a client that sends and gives exact bytes.

import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { deserialize } from 'bson';
import { bytesOf, raw } from '../support/raw.js';

const HOST = '127.0.0.1';
const OP_MSG = 2013;
/** The header, the flags, and the kind of the one section. */
const BODY_START = 21;
const ALL_IN_ONE_BATCH = raw.int32(1e6);

async function freePort() {
  const listener = createServer();
  await once(listener.listen(0, HOST), 'listening');
  const { port } = listener.address();
  await once(listener.close(), 'close');
  return port;
}

export async function waitFor(what, attempt) {
  for (let tries = 0; tries < 600; tries++) {
    const result = await attempt().catch(() => undefined);
    if (result) return result;
    await sleep(100);
  }
  throw new Error(`Waited a minute for ${what}`);
}

function nextMessage(socket) {
  return new Promise((resolve, reject) => {
    let received = Buffer.alloc(0);
    const closed = () => reject(new Error('mongod closed the connection'));
    socket.once('close', closed).on('data', (chunk) => {
      received = Buffer.concat([received, chunk]);
      if (received.length < 4 || received.length < received.readInt32LE()) return;
      socket.off('close', closed).removeAllListeners('data');
      resolve(received);
    });
  });
}

async function send(socket, body) {
  const head = Buffer.alloc(BODY_START);
  head.writeInt32LE(BODY_START + body.length);
  head.writeInt32LE(OP_MSG, 12);
  socket.write(Buffer.concat([head, body]));
  const reply = await nextMessage(socket);
  return deserialize(reply.subarray(BODY_START), { fieldsAsRaw: { firstBatch: true } });
}

export const hasMongod = () => spawnSync('mongod', ['--version']).status === 0;

/** Starts `mongod` or `mongos` on a free port, and connects to it. */
export async function startProgram(program, args, parameters) {
  const port = await freePort();
  const place = ['--bind_ip', HOST, '--port', port, '--nounixsocket'];
  const settings = Object.entries({ enableTestCommands: 1, ...parameters }).map(
    ([name, value]) => `--setParameter=${name}=${value}`,
  );
  const child = spawn(program, [...place, ...args, ...settings], { stdio: 'ignore' });
  const kill = () => child.kill('SIGKILL');
  process.once('exit', kill);
  await once(child, 'spawn');
  const socket = await waitFor(program, async () => {
    const opened = connect({ host: HOST, port, noDelay: true });
    await once(opened, 'connect');
    return opened;
  });
  async function stop() {
    socket.destroy();
    process.off('exit', kill);
    kill();
    await once(child, 'exit');
  }
  return { port, socket, stop, url: `mongodb://${HOST}:${port}/?directConnection=true` };
}

/** Starts a server, by default the one on the PATH, as a replica set of one, so that it keeps an oplog. */
export async function startMongod(program = 'mongod', parameters = {}, { set = 'one', role } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'bsonobj-mongod-'));
  const storage = ['--dbpath', folder, '--wiredTigerCacheSizeGB', '0.25'];
  const args = ['--replSet', set, ...storage, ...(role ? [role] : [])];
  const { port, socket, stop, url } = await startProgram(program, args, parameters);

  const run = (command, db = 'test') => send(socket, bytesOf({ ...command, $db: raw.string(db) }));
  await run({ replSetInitiate: raw.document({}) }, 'admin');
  const isPrimary = async () => (await run({ isMaster: raw.int32(1) })).ismaster;
  await waitFor('a primary', isPrimary);
  // Waiting for the journal would take most of the time.
  const defaultWriteConcern = raw.document({ w: raw.int32(1) });
  if (!role) await run({ setDefaultRWConcern: raw.int32(1), defaultWriteConcern }, 'admin');

  return {
    url,
    port,
    address: `${set}/${HOST}:${port}`,
    run,
    runBytes: (bytes) => send(socket, bytes),
    /** Makes the collection hold just these documents. */
    async fill(name, docs) {
      const all = raw.document({ q: raw.document({}), limit: raw.int32(0) });
      await run({ delete: raw.string(name), deletes: raw.array(all) });
      const documents = raw.array(...docs.map((bytes) => [3, bytes]));
      const reply = await run({ insert: raw.string(name), documents });
      if (reply.n !== docs.length) throw new Error(JSON.stringify(reply));
    },
    /** The bytes of each document that is found; undefined when the server gives an error. */
    async find(name, fields = {}, db = 'test') {
      const reply = await run(
        { find: raw.string(name), batchSize: ALL_IN_ONE_BATCH, ...fields },
        db,
      );
      return reply.cursor?.firstBatch;
    },
    async stop() {
      await stop();
      rmSync(folder, { recursive: true });
    },
  };
}

/** As `[title, program, version]`: 8.0 is on the PATH, and `.ci/run` names the others, as in BSONOBJ_MONGOD_83. */
export const serversOf = (...versions) =>
  versions
    .map((version) => [
      `MongoDB ${version}`,
      version === '8.0' ? 'mongod' : process.env[`BSONOBJ_MONGOD_${version.replace('.', '')}`],
      Number(version),
    ])
    .filter(([, program]) => program);

export const SERVERS = serversOf('8.0', '8.3');
