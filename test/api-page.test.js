import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

// docs.test.js checks that the links of every page resolve, this one included.

const read = (file) => readFileSync(file, 'utf8');

const exportsOf = (file) =>
  [...read(file).matchAll(/export (?:type )?\{([^}]*)\}/g)].flatMap(([, list]) =>
    list.match(/\w+(?=\s*(?:,|$))/g),
  );

/** The public members of a class, from the built declarations, which leave out what is internal. */
function membersOf(file, className, instance) {
  const [body] = read(`dist/types/core/document/${file}.d.ts`).match(
    new RegExp(`^export declare class ${className}\\b.*?^}`, 'ms'),
  );
  return [...body.matchAll(/^ {4}(static )?(?:readonly |get )?(?!constructor)(\w+)[(<:]/gm)].map(
    ([, isStatic, name]) => `${isStatic ? className : instance}.${name}`,
  );
}

test('the API page has each export and method once, with a link and a line', () => {
  const rows = read('docs/api.md').matchAll(/^\| (\[[^|]+) \| [^|]+ \|/gm);
  const listed = [...rows].flatMap(([, links]) => [...links.matchAll(/\[`([\w.]+)`\]\([^)]+\)/g)]);
  const names = new Set([
    ...exportsOf('src/index.ts'),
    ...exportsOf('src/node.ts'),
    ...membersOf('document', 'Document', 'doc'),
    ...membersOf('element', 'Element', 'element'),
    ...membersOf('bson-array', 'BSONArray', 'array'),
    ...membersOf('builder', 'Builder', 'builder'),
    ...membersOf('builder', 'ArrayBuilder', 'items'),
  ]);
  expect(listed.map(([, name]) => name).sort()).toEqual([...names].sort());
});
