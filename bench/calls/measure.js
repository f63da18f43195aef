import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { race, raceAwaited } from '../measure.js';
import { checkRow } from './check.js';
import { surfaceOf } from './surface.js';

/** How many documents each collection gives to the mix. */
const SHARE = 100;

let loops = 0;

/**
 * A function that calls `side` with each input. Each has its own source, so that the engine sees one
 * callee in it, as in a user's loop. Each answer is stored, so that no work can be optimised away.
 */
function loopOver(inputs, side) {
  const source = `return function loop${loops++}() {
    for (let i = 0; i < inputs.length; i++) last.answer = side(inputs[i]);
    return inputs.length;
  };`;
  return new Function('inputs', 'side', 'last', source)(inputs, side, { answer: undefined });
}

async function timesOf({ ours, peer, isAwaited }, inputs, isSmoke) {
  const loopOf = (side) =>
    isAwaited ? () => Promise.all(inputs.map((input) => side(input))) : loopOver(inputs, side);
  const sides = (peer ? [ours, peer] : [ours]).map(loopOf);
  if (isSmoke) {
    for (const run of sides) await run();
    return [];
  }
  const times = isAwaited ? await raceAwaited(sides) : race(sides);
  return times.map((time) => time / inputs.length);
}

/**
 * Checks and times rows, and gives `{ name, collection, ours, peer }` in nanoseconds a call. It skips
 * a row whose call the library lacks. With `isSmoke` it runs everything once, and times nothing.
 */
export async function measureRows(lib, rows, collections, isSmoke) {
  const surface = surfaceOf(lib);
  const each = collections.map(({ name, path, buffers }) => [
    name,
    buffers.map((bytes) => ({ bytes, path })),
  ]);
  const mixed = [['mixed', each.flatMap(([, samples]) => samples.slice(0, SHARE))]];
  const folder = mkdtempSync(join(tmpdir(), 'bsonobj-bench-'));
  const results = [];
  try {
    for (const row of rows.filter(({ call }) => surface.has(call))) {
      for (const [collection, samples] of row.isPerCollection ? each : mixed) {
        const inputs = await row.inputs(lib, samples, folder);
        await checkRow(lib, row, inputs);
        const [ours, peer] = await timesOf(row, inputs, isSmoke);
        results.push({ name: row.name, collection, ours, peer });
      }
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  return results;
}
