import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Document, mapNames, mapValues, REMOVE } from '../../../src/index.js';
import { rawValue } from '../../support/arbitraries.js';
import { bytesOf, EVERY_TYPE, hex, nested, raw } from '../../support/raw.js';

// The model is a tree: a leaf is a raw value, and a container is `{ isArray, entries }`.
const name = fc.constantFrom('a', 'b', '', 'é', '0');
const leaf = fc
  .oneof(rawValue, fc.constantFrom(...Object.values(EVERY_TYPE)))
  .filter(([type]) => type !== 3 && type !== 4);
const { fields: trees } = fc.letrec((tie) => ({
  fields: fc.array(fc.tuple(name, tie('node')), { maxLength: 5 }).map((entries) => ({ entries })),
  items: fc
    .array(tie('node'), { maxLength: 12 })
    .map((items) => ({ isArray: true, entries: [...items.entries()] })),
  node: fc.oneof({ maxDepth: 3 }, { weight: 3, arbitrary: leaf }, tie('fields'), tie('items')),
}));

function rawOf(node) {
  if (node.entries === Array.prototype.entries) return node;
  const entries = node.entries.map(([key, inner]) => [key, rawOf(inner)]);
  return node.isArray ? raw.array(...entries.map(([, inner]) => inner)) : raw.document(entries);
}
const isLeaf = Array.isArray;
const wrapped = (tree) =>
  Document.wrapAt(Buffer.concat([Buffer.of(9), rawOf(tree)[1], Buffer.of(9)]), 1);
const choices = fc.array(fc.constantFrom('keep', 'keep', 'keep', 'remove', 'text', 'list'), {
  minLength: 1,
});
const NEW = { text: ['new', raw.string('new')], list: [[1], raw.array(raw.int32(1))] };

test('mapValues does what a recursive walk does, and visits the same elements in the same order', () => {
  fc.assert(
    fc.property(trees, choices, (tree, plan) => {
      const [wanted, seen] = [[], []];
      const model = (node, parents) => ({
        ...node,
        entries: node.entries.flatMap(([key, inner]) => {
          const choice = plan[(wanted.push([...parents, String(key)]) - 1) % plan.length];
          if (choice === 'remove') return [];
          return [
            [key, NEW[choice]?.[1] ?? (isLeaf(inner) ? inner : model(inner, [...parents, key]))],
          ];
        }),
      });
      const result = mapValues(wrapped(tree), (element, parents) => {
        const choice = plan[(seen.push([...parents, element.name]) - 1) % plan.length];
        return choice === 'remove' ? REMOVE : (NEW[choice]?.[0] ?? element);
      });
      expect([hex(result), seen, result.isOwned()]).toEqual([
        hex(rawOf(model(tree, []))[1]),
        wanted,
        true,
      ]);
    }),
  );
});

test('mapNames does what a recursive walk does', () => {
  const change = (old, parents) => (old === 'b' ? old : `${old}${parents.join('·')}`);
  const model = (node, parents) =>
    isLeaf(node)
      ? node
      : {
          ...node,
          entries: node.entries.map(([key, inner]) => [
            node.isArray ? key : change(key, parents),
            model(inner, [...parents, key]),
          ]),
        };
  fc.assert(
    fc.property(trees, (tree) => {
      expect(hex(mapNames(wrapped(tree), change))).toBe(hex(rawOf(model(tree, []))[1]));
    }),
  );
});

test.each([3, 4])(
  'both reach the deepest nesting of type %i, and refuse one level more',
  (type) => {
    const [deepest, past] = [1000, 1001].map((levels) => Document.wrap(nested(levels, type)));
    const cut = mapValues(deepest, (element, parents) =>
      parents.length === 998 ? REMOVE : element,
    );
    expect(hex(cut)).toBe(hex(nested(999, type)));
    expect(hex(mapNames(deepest, (old) => old))).toBe(hex(deepest));
    expect(() => mapValues(past, (element) => element)).toThrow('deeper than the limit');
    expect(() => mapNames(past, (old) => old)).toThrow('deeper than the limit');
  },
);

describe('errors name the path', () => {
  const doc = Document.from({ a: [{ b: 1 }] });
  const atB = (value) => (element) => (element.name === 'b' ? value : element);
  test.each([
    ['nothing', () => mapValues(doc, atB(undefined)), 'a.0.b'],
    [
      'nothing, where undefined is null',
      () => mapValues(doc, atB(undefined), { ignoreUndefined: false }),
      'a.0.b',
    ],
    ['a promise', () => mapValues(doc, atB(Promise.resolve(1))), 'a.0.b'],
    ['REMOVE inside a value', () => mapValues(doc, atB({ c: REMOVE })), 'a.0.b.c'],
    ['no name', () => mapNames(doc, (old) => (old === 'b' ? undefined : old)), 'a.0.b'],
    ['a name with a zero', () => mapNames(doc, (old) => (old === 'b' ? '\0' : old)), 'a.0.b'],
    [
      'damage',
      () => mapValues(Document.wrap(bytesOf({ a: [3, Buffer.of(6, 0, 0, 0, 9, 0)] })), atB(1)),
      'a.',
    ],
  ])('%s', (_, call, path) => {
    expect(call).toThrow(expect.objectContaining({ name: 'BSONError', path }));
  });

  test('and a function is needed', () => {
    for (const map of [mapValues, mapNames]) expect(() => map(doc)).toThrow('Expected a function');
  });
});

test('a function may call the library again', () => {
  const doc = Document.from({ a: { x: 1 }, b: 2, c: { x: 3 } });
  const upper = (inner) =>
    mapNames(inner, (old) => Document.from({ s: old }).get('s').toUpperCase());
  const result = mapValues(doc, (element) =>
    element.type === 3 ? upper(element.value()) : element,
  );
  expect(result.toObject()).toEqual({ a: { X: 1 }, b: 2, c: { X: 3 } });
});

test('mapAll drops fields and items', () => {
  const doc = Document.from({ a: [{ b: [1, 2, 3], c: 1 }, { b: 1 }], z: 1 });
  const result = doc.mapAll('a.b', (element) => (element.value() === 1 ? REMOVE : element));
  expect(hex(result)).toBe(hex(Document.from({ a: [{ b: [2, 3], c: 1 }, {}], z: 1 })));
});
