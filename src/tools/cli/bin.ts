#!/usr/bin/env node
import { removeTemporaries } from '../files/temporary.js';
import { run } from './run.js';
import { CLEAR_LINE } from './terminal/progress.js';
import { standardOutput } from './terminal/standard-output.js';
import type { Streams } from './terminal/terminal.js';

/** Has a signal remove the temporary files before it ends the process. */
function catchSignals(): void {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGBREAK'] as const) {
    process.once(signal, () => {
      try {
        removeTemporaries();
        if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
      } finally {
        // Unlike `process.exit`, the signal itself does not wait for a read that is blocked.
        // Windows can raise neither of the last two.
        process.kill(process.pid, process.platform === 'win32' ? 'SIGINT' : signal);
      }
    });
  }
}

const streams: Streams = {
  // Node opens standard input when it is first asked for.
  get stdin() {
    return process.stdin;
  },
  stdout: standardOutput(),
  stderr: process.stderr,
  env: process.env,
  catchSignals,
};
process.exitCode = await run(process.argv.slice(2), streams);
