import { expect, test } from 'vitest';
import { COSTS, costsOf } from '../bench/costs.js';

// Each case checks its own result. At these sizes a runaway cost exhausts the process's memory, or
// takes many minutes; the timeout only keeps that from hanging the suite.
test.each(Object.entries(COSTS))(
  '%s finishes at a size where a runaway cost would not',
  (name, { huge }) => {
    expect(costsOf(name, [huge], { timeout: 30_000 })).toHaveLength(1);
  },
);
