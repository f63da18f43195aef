import { describe } from 'vitest';
import { needsServer, sampleShops, testManual } from '../support/manual.js';
import { raw } from '../support/raw.js';
import { builtRelease, RELEASES } from '../support/releases.js';
import { startMongod } from './mongod.js';

// The manual's examples that use the driver, each on a database that holds just the sample shops.

async function start() {
  const server = await startMongod();
  return {
    url: server.url,
    close: server.stop,
    async reset() {
      await server.run({ dropDatabase: raw.int32(1) });
      await server.fill('shops', sampleShops());
    },
  };
}

describe('today', () => testManual('.', { only: needsServer, start }));

describe(`release ${RELEASES.at(-1)}`, () =>
  testManual(builtRelease(RELEASES.at(-1)), { only: needsServer, start }));
