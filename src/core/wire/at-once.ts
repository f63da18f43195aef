import { BSONError } from './errors/bson-error.js';

/** The answer of a program's function, which nothing waits for. A promise would pass for a yes. */
export function atOnce<T>(answer: T, name: string): T {
  if (typeof answer !== 'object' || answer === null || !('then' in answer)) return answer;
  if (typeof answer.then !== 'function') return answer;
  throw new BSONError(
    'invalid-argument',
    `${name} gave a promise; it has to answer at once, so it cannot be async`,
  );
}
