#!/usr/bin/env node
import { removeTemporaries } from '../node/temporary.js';
import { CLEAR_LINE } from './progress.js';
import { run } from './run.js';

/** Has a signal remove the temporary files before it ends the process. */
function catchSignals(): void {
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.once(signal, () => {
      try {
        removeTemporaries();
        if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
      } finally {
        // Unlike `process.exit`, the signal itself does not wait for a read that is blocked.
        process.kill(process.pid, signal);
      }
    });
  }
}

process.exitCode = await run(process.argv.slice(2), process, catchSignals);
