import { expect, test } from 'vitest';
import * as lib from '../../src/index.js';
import { fuzz } from './fuzzer.js';

test('mutated input gives a result or a BSONError, whatever lies around it', async () => {
  expect((await fuzz(lib, 1, (count) => count < 2000)).faults).toEqual([]);
});

test('the fuzzer notices a reader that fails another way', async () => {
  const broken = { ...lib, sortKey: () => new Uint8Array(-1) };
  expect((await fuzz(broken, 1, (count) => count < 50)).faults[0].error).toMatch(/RangeError/);
});
