import { parentPort, workerData } from 'node:worker_threads';
import { libraryFor } from './handlers.js';
import { JobRunner } from './job-runner.js';
import type { Order } from './thread-pool.js';

// The program of a worker thread: it says that it is ready, and then answers each piece in turn.

const runner = new JobRunner(workerData, await libraryFor(workerData));

parentPort?.postMessage('ready');
parentPort?.on('message', ({ piece, options }: Order) => {
  const result = runner.runPiece(piece, options);
  const buffers = [...new Set([piece.bytes.buffer, (result ?? piece).bytes.buffer])];
  const transferred = buffers.filter((each) => each instanceof ArrayBuffer);
  parentPort?.postMessage({ piece, result }, transferred);
});
