import { readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { bsonobj } from '../../support/command.js';
import { filesOf, numbered } from '../../support/streams.js';

// As on Windows, while a virus scanner has the target open.

const busy = vi.hoisted(() => ({ times: 0 }));
vi.mock('node:fs', async (original) => {
  const fs = await original();
  function renameSync(from, to) {
    if (busy.times-- <= 0) return fs.renameSync(from, to);
    throw Object.assign(new Error('EBUSY: resource busy or locked, rename'), {
      code: 'EBUSY',
      syscall: 'rename',
      errno: -16,
    });
  }
  return { ...fs, renameSync };
});

test.each([
  ['out.bson', ''],
  ['out/', '/db/c.bson'],
])('a rename to %s is tried again, and then the finished draft is kept', async (out, inside) => {
  const at = filesOf({ 'dump/db/c.bson': numbered(1) });
  busy.times = 99;
  const { status, stderr } = await bsonobj(['find', at('dump'), '--out', at(out)]);
  expect([status, readFileSync(/stays at (.*)/.exec(stderr)[1] + inside)]).toEqual([
    1,
    numbered(1),
  ]);
  busy.times = 2;
  await bsonobj(['find', at('dump'), '--out', at(out)]);
  expect(readFileSync(at(out) + inside)).toEqual(numbered(1));
});
