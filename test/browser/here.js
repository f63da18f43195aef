// Runs the browser's checks in whatever runs this file: Node, Bun or Deno.

import { check } from './checks.js';
import { report } from './report.js';

process.exitCode = report(await check()) ? 0 : 1;
