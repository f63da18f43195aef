import { expect, test } from 'vitest';
import { Document, project } from '../../../src/index.js';

const doc = Document.from({ a: 1, b: 2 });
const namesBy = (pattern) => project(doc, pattern).getFieldNames();

test('a pattern whose getter changes its answer leaves no stale entry', () => {
  let reads = 0;
  namesBy({
    get a() {
      return reads++ === 0 ? 1 : 0;
    },
  });
  expect(namesBy({ a: 1 })).toEqual(['a']);
});

test('a pattern with a hidden toBSON is not taken for its own fields', () => {
  const pattern = Object.defineProperty({ b: true }, 'toBSON', { value: () => ({ a: 1 }) });
  expect([namesBy(pattern), namesBy({ b: true })]).toEqual([['a'], ['b']]);
});
