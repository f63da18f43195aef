// npm run fuzz -- [--seed N] [--seconds N]

import { parseArgs } from 'node:util';
import * as lib from 'bsonobj';
import { fuzz } from './fuzzer.js';

const { values } = parseArgs({
  options: { seed: { type: 'string', default: '1' }, seconds: { type: 'string', default: '60' } },
});
const end = performance.now() + Number(values.seconds) * 1000;
const { counts, faults } = await fuzz(lib, Number(values.seed), () => performance.now() < end);

for (const { target, input, error } of faults) console.error(`${target} ${input}\n${error}\n`);
const total = counts.BSON + counts.text + counts.stream;
console.log(
  `Seed ${values.seed}: ${total} inputs (${counts.BSON} BSON, ${counts.text} text, ${counts.stream} stream), ${faults.length} faults`,
);
process.exitCode = faults.length > 0 || total === 0 ? 1 : 0;
