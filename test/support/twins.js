import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { settleKernel } from './kernel.js';

/** Two more copies of the built package: one whose kernel is running, and one that has none. */
export async function loadTwins() {
  const twins = [];
  for (const isOn of [true, false]) {
    // Inside the checkout, so that the copies find their dependencies.
    const folder = mkdtempSync(join(process.cwd(), 'dist', 'twin-'));
    cpSync('dist/cjs', folder, { recursive: true });
    const lib = process.getBuiltinModule('module').createRequire(import.meta.url)(
      join(folder, 'index.cjs'),
    );
    rmSync(folder, { recursive: true });
    settleKernel(lib, isOn);
    twins.push(lib);
  }
  return twins;
}
