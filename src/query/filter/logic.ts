import type { Test } from '../../core/document/reach.js';

export function not(test: Test): Test {
  return (bytes, type, value) => !test(bytes, type, value);
}

export function every(tests: Test[]): Test {
  if (tests.length === 1) return tests[0];
  return (bytes, type, value) => {
    for (const test of tests) if (!test(bytes, type, value)) return false;
    return true;
  };
}

export function some(tests: Test[]): Test {
  if (tests.length === 1) return tests[0];
  return (bytes, type, value) => {
    for (const test of tests) if (test(bytes, type, value)) return true;
    return false;
  };
}
