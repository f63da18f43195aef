import { parentPort, workerData } from 'node:worker_threads';
import { JobRunner, libraryFor } from './job-runner.js';
import type { Order } from './thread-pool.js';

// The program of a worker thread: it says that it is ready, and then answers each piece in turn.

const task = new JobRunner(workerData, await libraryFor(workerData));

parentPort?.postMessage('ready');
parentPort?.on('message', ({ piece, options }: Order) => {
  const result = task.runPiece(piece, options);
  const buffers = new Set([piece.bytes.buffer, (result ?? piece).bytes.buffer]);
  parentPort?.postMessage({ piece, result }, [...buffers] as ArrayBuffer[]);
});
