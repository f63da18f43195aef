import { readdirSync, readFileSync } from 'node:fs';
import { posix, sep } from 'node:path';
import { expect, test } from 'vitest';

const ROOMS = [
  ...['wire', 'kernel', 'values', 'order', 'json', 'codec', 'document'].map(
    (room) => `core/${room}/`,
  ),
  ...['query/', 'change/', 'series/', 'mapping/', 'stream/'],
  'index.ts',
  ...['table', 'files', 'engine', 'dump', 'cli'].map((room) => `tools/${room}/`),
  'node.ts',
];
const layerOf = (file) => ROOMS.findIndex((room) => file.startsWith(room));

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

test('only the command knows of the command', () => {
  const others = files.filter((file) => !file.startsWith('tools/cli/'));
  const textOf = (file) => readFileSync(`src/${file}`, 'utf8');
  expect(
    imports.filter(({ file, target }) => others.includes(file) && target?.startsWith('tools/cli/')),
  ).toEqual([]);
  const flags = new Set(textOf('tools/cli/help.ts').match(/--[a-z][\w-]+/g));
  const names = new RegExp(`(?:${[...flags].join('|')}|\\bArguments|\\bTerminal)\\b`);
  const codeOf = (file) => textOf(file).replace(/\/\*[\s\S]*?\*\/|\/\/.*|mongorestore .*/g, '');
  expect(others.filter((file) => names.test(codeOf(file)))).toEqual([]);
});

test('nothing outside the tools imports from Node, or any package but two', () => {
  const outside = imports.filter(({ file, target }) => !target && !file.startsWith('tools/'));
  expect([...new Set(outside.map(({ name }) => name))].sort()).toEqual(['buffer', 'long']);
});

test('tables need nothing of Node’s, and their packages load only on demand', () => {
  const outside = imports.filter(({ file, target }) => !target && file.startsWith('tools/table/'));
  expect(outside.filter(({ name, isType }) => !isType && name !== 'buffer')).toEqual([]);
  expect(outside.filter(({ name }) => name.startsWith('node:'))).toEqual([]);
  expect(imports.filter(({ name, isType }) => name.startsWith('hy') && !isType)).toEqual([]);
});

test('no export can be assigned again, which the build relies on', () => {
  const bundled = files.filter((file) => !file.includes('/assembly/'));
  expect(bundled.filter((file) => /^export let /m.test(readFileSync(`src/${file}`)))).toEqual([]);
});

test('the only cycle is among a document and its views', () => {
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
    'core/document/bson-array.ts',
    'core/document/document.ts',
    'core/document/element.ts',
  ]);
});
