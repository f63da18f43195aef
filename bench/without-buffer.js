// Loaded first, this makes Node look like a browser to both sides: there is no global `Buffer`, and
// `import 'buffer'` gives the package.

import { createRequire, register } from 'node:module';

const hook = `export const resolve = (name, context, next) => next(name === 'buffer' ? 'buffer/index.js' : name, context);`;
register(`data:text/javascript,${encodeURIComponent(hook)}`);
const { getBuiltinModule } = process;
process.getBuiltinModule = (name) =>
  name === 'node:buffer'
    ? createRequire(import.meta.url)('buffer/index.js')
    : getBuiltinModule(name);
delete globalThis.Buffer;
