// Two shards behind a router, each a replica set of one.

import { MongoClient } from 'mongodb';
import { startMongod, startProgram } from './mongod.js';

export const SHARDS = ['a', 'b'];

export async function startCluster(parameters) {
  const [config, ...shards] = await Promise.all([
    startMongod('mongod', {}, { set: 'config', role: '--configsvr' }),
    ...SHARDS.map((set) =>
      startMongod(
        'mongod',
        { ...parameters, orphanCleanupDelaySecs: 0 },
        { set, role: '--shardsvr' },
      ),
    ),
  ]);
  const router = await startProgram('mongos', ['--configdb', config.address]);
  const client = new MongoClient(router.url);
  const admin = (command) => client.db('admin').command(command);
  for (const [index, name] of SHARDS.entries())
    await admin({ addShard: shards[index].address, name });
  await admin({ balancerStop: 1 });
  return {
    router,
    shards,
    client,
    admin,
    async stop() {
      await client.close();
      await Promise.all([router, config, ...shards].map((each) => each.stop()));
    },
  };
}
