import { needsServer, sampleShops, testManual } from '../support/manual.js';
import { raw } from '../support/raw.js';
import { startMongod } from './mongod.js';

// The manual's examples that use the driver, each on a database that holds just the sample shops.

testManual('.', {
  only: needsServer,
  async start() {
    const server = await startMongod();
    return {
      url: server.url,
      close: server.stop,
      async reset() {
        await server.run({ dropDatabase: raw.int32(1) });
        await server.fill('shops', sampleShops());
      },
    };
  },
});
