import { expect } from 'vitest';
import { BSONError } from '../../src/index.js';

/** The `BSONError` that `action` throws. Anything else fails the test. */
export function errorOf(action) {
  let thrown;
  try {
    action();
  } catch (error) {
    thrown = error;
  }
  expect(thrown).toBeInstanceOf(BSONError);
  return thrown;
}

export const codeOf = (action) => errorOf(action).code;
