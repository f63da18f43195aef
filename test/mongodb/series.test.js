import { readFileSync } from 'node:fs';
import { deserialize } from 'bson';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { openDocuments, writeDump } from '../../src/node.js';
import { seeded } from '../fuzz/mutate.js';
import { bsonobj } from '../support/command.js';
import { hex, raw } from '../support/raw.js';
import { scratch } from '../support/streams.js';
import { serversOf, startMongod } from './mongod.js';
import { randomMeasurements } from './random-measurements.js';
import { tool } from './state.js';

const SEED = Number(process.env.BSONOBJ_SEED ?? 1);
const HOUR = 3_600_000;

describe.each(serversOf('5.0', '6.0', '8.0', '8.3'))('on %s', (_, program, version) => {
  let server;
  beforeAll(async () => {
    server = await startMongod(program);
  }, 120_000);
  afterAll(() => server?.stop());

  test('a dump has the measurements of find, and so has one after a replay', async () => {
    const [at, random] = [scratch(), seeded(SEED + 10 * version)];
    const runOf = randomMeasurements(random, version < 8.3);
    const timeseries = raw.document({ timeField: raw.string('t'), metaField: raw.string('m') });
    await server.run({ create: raw.string('probe'), timeseries });
    async function measure(runs, first) {
      for (let run = 0; run < runs; run++) {
        const docs = runOf((first + run) * HOUR, 1 + random(random(3) ? 1200 : 20));
        const documents = raw.array(...docs.map((bytes) => [3, bytes]));
        const reply = await server.run({ insert: raw.string('probe'), documents });
        expect(reply.errmsg ?? reply.writeErrors ?? reply.n).toBe(docs.length);
      }
    }
    async function found() {
      const first = await server.run({ find: raw.string('probe'), batchSize: raw.int32(1e6) });
      expect(first.cursor.id).toBe(0);
      return first.cursor.firstBatch.map(hex);
    }
    const read = async (dump, options) => {
      const picked = { collection: 'test.probe', measurements: true, ...options };
      return (await openDocuments(dump, picked).toArray()).map(hex);
    };
    const expectSame = (ours, theirs) => {
      const wrong = theirs.findIndex((each, i) => each !== ours[i]);
      expect([ours.length, ours[wrong]]).toEqual([theirs.length, theirs[wrong]]);
    };

    await measure(100, 0);
    await tool(server, 'mongodump', '--oplog', '--out', at('folder'));
    await tool(server, 'mongodump', `--archive=${at('archive')}`, '--gzip');
    const before = await found();
    expect(before.length).toBeGreaterThan(20_000);
    expectSame(await read(at('folder')), before);
    expectSame(await read(at('archive')), before);
    const args = ['--collection', 'test.probe', '--measurements', '--out', at('all.bson')];
    expect(await bsonobj(['find', at('archive'), ...args])).toMatchObject({
      status: 0,
      stderr: '',
    });
    expect(hex(readFileSync(at('all.bson'))) === before.join('')).toBe(true);

    // Some of these go into buckets that the dump has.
    await measure(20, 90);
    await tool(server, 'mongodump', '-d', 'local', '-c', 'oplog.rs', '--out', at('later'));
    const replay = { oplogReplay: true, oplogFiles: [at('later/local/oplog.rs.bson')] };
    expectSame(await read(at('folder'), replay), await found());
  }, 600_000);

  test.skipIf(version < 6)(
    'a 2dsphere index that is made after the dump restores',
    async () => {
      const at = scratch();
      const run = (command) => server.run(command, 'geo');
      await run({
        create: raw.string('s'),
        timeseries: raw.document({ timeField: raw.string('t') }),
      });
      await tool(server, 'mongodump', '--oplog', '--out', at('dump'));
      const index = raw.document({
        key: raw.document({ at: raw.string('2dsphere') }),
        name: raw.string('at'),
      });
      await run({ createIndexes: raw.string('s'), indexes: raw.array(index) });
      await tool(server, 'mongodump', '-d', 'local', '-c', 'oplog.rs', '--out', at('later'));
      await writeDump(at('dump'), at('out'), {
        include: (name) => name === 'geo.s',
        oplogReplay: true,
        oplogFiles: [at('later')],
      });
      await run({ dropDatabase: raw.int32(1) });
      await tool(server, 'mongorestore', '--stopOnError', at('out'));
      const { cursor } = await run({ listIndexes: raw.string('s') });
      expect(cursor.firstBatch.map((bytes) => deserialize(bytes).key)).toEqual([
        { at: '2dsphere' },
      ]);
    },
    120_000,
  );
});
