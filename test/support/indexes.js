import { indexKeys } from '../../src/index.js';

export const SPECS = [
  { a: 1 },
  { a: -1 },
  { 'a.a': 1 },
  { 'a.0': -1 },
  { 'a.1': 1, a: 1 },
  { 'a.0.a': 1, 'a.a': -1 },
  { 'a.0.0': 1, 'a.1': 1 },
  { 'a.a.0': 1, b: 1 },
  { a: 1, b: -1 },
  { b: -1, a: 1, _id: 1 },
  { 'a.a': 1, 'a.b': 1 },
  { 'a.b': -1, 'a.a': -1, 'b.a': 1 },
  { 'a.a.b': 1, 'a.a.a': 1, 'a.b': 1 },
  { a: 1, 'a.a': -1 },
];

/** Undefined for a document that cannot be indexed. */
export function keysOrNone(doc, spec) {
  try {
    return indexKeys(doc, spec);
  } catch (error) {
    if (error.code === 'invalid-query') return undefined;
    throw error;
  }
}

export const isIn = (ranges) => (key) =>
  ranges.some(({ gte, lt }) => Buffer.compare(gte, key) <= 0 && Buffer.compare(key, lt) < 0);
