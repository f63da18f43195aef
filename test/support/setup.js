import fc from 'fast-check';
import { kernelFor } from '../../src/core/kernel/load.js';
import { isKernelOn } from './kernel.js';

// Property tests are repeatable. BSONOBJ_SEED tries other cases.
fc.configureGlobal({ seed: Number(process.env.BSONOBJ_SEED ?? 1), numRuns: 500 });

if (Boolean(kernelFor(Number.POSITIVE_INFINITY)) !== isKernelOn)
  throw new Error('The kernel is not as asked');
if (!isKernelOn) process.env.NODE_OPTIONS = `--import ${new URL('kernel.js', import.meta.url)}`;
