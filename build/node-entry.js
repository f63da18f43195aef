// Parsing and loading are most of what importing costs. So Node's entry has the exports of
// `src/index.ts`, but loads some rooms, and the `long` package, only when they are first called.

import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';

const LAZY_ROOMS = ['query', 'mapping', 'stream'];
/** Constants, which cannot wait for a call. */
const EAGER_FILES = /match-type/;
const VIRTUAL = '\0virtual:';
const LOAD =
  "const load = (name) => process.getBuiltinModule('node:module').createRequire(import.meta.url)(name);";

const PACKAGES = {
  // Importing a built-in module makes Node read every one of its properties.
  buffer:
    "const buffers = process.getBuiltinModule('node:buffer'); export const { Buffer } = buffers; export default buffers;",
  long: `${LOAD} let Real;
    export default function Arithmetic(low, high) { return new (Real ??= load('long'))(low, high); }
    Arithmetic.fromNumber = (value) => (Real ??= load('long')).fromNumber(value);`,
};

const roomOf = (path) =>
  EAGER_FILES.test(path) ? undefined : LAZY_ROOMS.find((room) => path.startsWith(`/src/${room}/`));

/** A function that stands for the one at `path`, or an object of them. */
function standIn(room, path, value) {
  if (typeof value === 'function')
    return `(...args) => (${room} ??= load('./parts/${room}.js')).${path}(...args)`;
  const members = Object.entries(value).map(
    ([name, member]) => `${name}: ${standIn(room, `${path}.${name}`, member)}`,
  );
  return `{ ${members.join(', ')} }`;
}

/** What to add to a build. `library` is the package's main module, to tell what each export is. */
export function nodeEntry(library) {
  const entries = { index: `${LOAD} let ${LAZY_ROOMS};` };
  const statements = readFileSync('src/index.ts', 'utf8').matchAll(
    /^export \{([^}]*)\} from '\.(.*)\.js';/gm,
  );
  for (const [, list, file] of statements) {
    const names = list
      .split(',')
      .map((name) => name.trim())
      .filter((name) => name in library);
    const room = roomOf(`/src${file}`);
    const entry = room === undefined ? 'index' : `parts/${room}`;
    entries[entry] ??= '';
    entries[entry] += `export { ${names} } from ${JSON.stringify(resolve(`src${file}.ts`))};`;
    for (const name of room === undefined ? [] : names) {
      entries.index += `export const ${name} = ${standIn(room, name, library[name])};`;
    }
  }

  const sources = { ...entries, ...PACKAGES };
  return {
    inputs: Object.fromEntries(Object.keys(entries).map((name) => [name, VIRTUAL + name])),
    isEager(id) {
      if (id.startsWith(VIRTUAL)) return id.slice(VIRTUAL.length) in PACKAGES;
      const path = id.slice(process.cwd().length).replaceAll('\\', '/');
      return !roomOf(path) && !/^\/src\/(?:node|cli)\//.test(path);
    },
    plugin: {
      name: 'node entry',
      resolveId: (id) => (id.startsWith(VIRTUAL) ? id : id in PACKAGES ? VIRTUAL + id : null),
      load: (id) => (id.startsWith(VIRTUAL) ? sources[id.slice(VIRTUAL.length)] : null),
    },
  };
}
