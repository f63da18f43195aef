import { readdirSync, readFileSync } from 'node:fs';
import { posix, sep } from 'node:path';
import { expect, test } from 'vitest';

const LAYERS = [
  'wire',
  'kernel',
  'values',
  'order',
  'json',
  'codec',
  'document',
  'query',
  'mapping',
  'stream',
  'index.ts',
  'table',
  'node',
  'cli',
];
const layerOf = (file) => LAYERS.indexOf(file.split('/')[0]);

const files = readdirSync('src', { recursive: true })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => file.replaceAll(sep, '/'));
const imports = files.flatMap((file) =>
  [
    ...readFileSync(`src/${file}`, 'utf8').matchAll(
      /^(?:import|export) (type )?[^;]*? from '(.*)';$/gm,
    ),
  ].map(([, isType, name]) => ({
    file,
    isType,
    name,
    target: name.startsWith('.')
      ? posix.join(file, '..', name).replace(/(\.js)?$/, '.ts')
      : undefined,
  })),
);

test('a folder imports only from itself and the folders before it', () => {
  expect(imports.length).toBeGreaterThan(files.length);
  expect(files.filter((file) => layerOf(file) < 0)).toEqual([]);
  expect(imports.filter(({ file, target }) => target && layerOf(target) > layerOf(file))).toEqual(
    [],
  );
});

test('the main entry needs nothing of Node’s, and only two packages', () => {
  const outside = imports.filter(
    ({ file, target }) => !target && layerOf(file) < LAYERS.indexOf('table'),
  );
  expect([...new Set(outside.map(({ name }) => name))].sort()).toEqual(['buffer', 'long']);
});

test('tables need nothing of Node’s, and their packages load only on demand', () => {
  const outside = imports.filter(({ file, target }) => !target && file.startsWith('table/'));
  expect(outside.filter(({ name, isType }) => !isType && name !== 'buffer')).toEqual([]);
  expect(outside.filter(({ name }) => name.startsWith('node:'))).toEqual([]);
  expect(imports.filter(({ name, isType }) => name.startsWith('hy') && !isType)).toEqual([]);
});

test('the only cycle is between Document and Element', () => {
  const edges = imports.filter(({ target, isType }) => target && !isType);
  function reaches(file) {
    const seen = new Set();
    const visit = (from) => {
      for (const { target } of edges.filter(
        (edge) => edge.file === from && !seen.has(edge.target),
      )) {
        seen.add(target);
        visit(target);
      }
    };
    visit(file);
    return seen;
  }
  expect(files.filter((file) => reaches(file).has(file)).sort()).toEqual([
    'document/document.ts',
    'document/element.ts',
  ]);
});
