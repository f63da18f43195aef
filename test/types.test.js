import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';

test('inferred types are the ones that types.check.ts states', () => {
  const flags =
    '--ignoreConfig --noEmit --strict --skipLibCheck --module nodenext --target es2023'.split(' ');
  const { status, stdout } = spawnSync(process.execPath, [
    'node_modules/typescript/bin/tsc',
    ...flags,
    'test/types.check.ts',
  ]);
  expect([status, stdout.toString()]).toEqual([0, '']);
});
