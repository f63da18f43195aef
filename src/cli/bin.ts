#!/usr/bin/env node
import { constants } from 'node:os';
import { CLEAR_LINE } from './progress.js';
import { run } from './run.js';

// A signal would end the process without the 'exit' event, on which temporary files are removed.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
  process.once(signal, () => {
    if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
    process.exit(128 + constants.signals[signal]);
  });
}

process.exitCode = await run(process.argv.slice(2), process);
