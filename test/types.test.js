import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';

test.each(['types', 'paths'])('inferred types are the ones that %s.check.ts states', (name) => {
  const flags =
    '--ignoreConfig --noEmit --strict --skipLibCheck --module nodenext --target es2023'.split(' ');
  const { status, stdout } = spawnSync(process.execPath, [
    'node_modules/typescript/bin/tsc',
    ...flags,
    `test/${name}.check.ts`,
  ]);
  expect([status, stdout.toString()]).toEqual([0, '']);
});
