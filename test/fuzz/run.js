// npm run fuzz -- [--seed N] [--seconds N] [--inputs N] [--kernel]
//
// With --kernel it compares the library with its kernel and without, instead of trying every reader.

import { parseArgs } from 'node:util';
import * as lib from 'bsonobj';
import { loadTwins } from '../support/twins.js';
import { compareTwins } from './differential.js';
import { fuzz } from './fuzzer.js';

const { values } = parseArgs({
  options: {
    seed: { type: 'string', default: '1' },
    seconds: { type: 'string', default: '60' },
    inputs: { type: 'string' },
    kernel: { type: 'boolean' },
  },
});
const end = performance.now() + Number(values.seconds) * 1000;
const goesOn = (count) => (values.inputs ? count < Number(values.inputs) : performance.now() < end);
// Most inputs end in an error, whose stack trace would be most of the work.
if (values.kernel) Error.stackTraceLimit = 0;
const seed = Number(values.seed);
const { counts, faults } = await (values.kernel
  ? compareTwins(await loadTwins(), seed, goesOn)
  : fuzz(lib, seed, goesOn));

for (const { target, input, error } of faults) console.error(`${target} ${input}\n${error}\n`);
const total = Object.values(counts).reduce((sum, count) => sum + count);
const kinds = Object.entries(counts).map(([kind, count]) => `${count} ${kind}`);
console.log(`Seed ${seed}: ${total} inputs (${kinds.join(', ')}), ${faults.length} faults`);
process.exitCode = faults.length > 0 || total === 0 ? 1 : 0;
