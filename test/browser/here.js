// Runs the browser's checks in whatever runs this file: Node, Bun or Deno.

import { check } from './checks.js';
import { report } from './report.js';

const isRight = report(await check());
console.log(`The kernel ${globalThis.hasKernel ? 'ran' : 'did not run'}.`);
process.exitCode = isRight && globalThis.hasKernel ? 0 : 1;
