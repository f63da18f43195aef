import { expect, test } from 'vitest';
import { Document } from '../../../src/index.js';
import { codeOf } from '../../support/errors.js';

test('an array is padded with up to 1,500,000 nulls', () => {
  const doc = Document.from({ a: [0] });
  expect(doc.set('a.1500001', 1).getObjectField('a').nFields()).toBe(1_500_002);
  expect(codeOf(() => doc.set('a.1500002', 1))).toBe('too-large');
});

test('a path may be as deep as a document may', () => {
  const path = new Array(1000).fill('a');
  const deepest = Document.EMPTY.set(path, 1);
  expect([deepest.valid(), deepest.get(path)]).toEqual([true, 1]);
  expect(codeOf(() => Document.EMPTY.set([...path, 'a'], 1))).toBe('too-deep');
});
