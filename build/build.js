// Builds dist/ three ways from src/:
//
//   modules/   a file for each module, for bundlers, which can then drop whole modules
//   cjs/       for Node, with the library in one bundle: that loads several times faster than a
//              hundred files, and V8 folds neither constants nor calls across modules
//   cli.js     the command, with its threads' share in parts/
//
// All three keep the source's names and one statement to a line, since Node prints the line that threw.

import { chmodSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { relative } from 'node:path';
import { build } from 'rolldown';
import { buildKernel } from './kernel.js';

const LIBRARY = { index: 'src/index.ts', node: 'src/node.ts' };
const COMMAND = {
  cli: 'src/tools/cli/bin.ts',
  'parts/worker': 'src/tools/engine/jobs/thread-entry.ts',
};
const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

const isExternal = (id) =>
  id.startsWith('node:') ||
  Object.keys(dependencies).some((name) => `${id}/`.startsWith(`${name}/`));

/** All of the main entry. `$initial` leaves out what is only reached through `import()`. */
const ONE_BUNDLE = {
  name: 'library',
  test: (id) => !/^src[\\/](?:tools[\\/]|node\.ts$)/.test(relative('.', id)),
  tags: ['$initial'],
};
const FOR_NODE = {
  codeSplitting: { groups: [ONE_BUNDLE] },
  minifyInternalExports: false,
  // V8 keeps a source that is all ASCII in half the memory.
  charset: 'ascii',
};

/** Most programs never divide a `Long`, and `require` can wait until one does. */
const LONG_ON_DEMAND = {
  name: 'long on demand',
  load: {
    filter: { id: /long-package\.ts$/ },
    handler: () => "let Long; export const longClass = () => (Long ??= require('long'));",
  },
};

/**
 * What the library shares with the tools is exported by getters, in case it is assigned again. Nothing is,
 * as the layers test holds, and V8 would compile 200 functions for them at each import.
 */
const PLAIN_EXPORTS = {
  name: 'plain exports',
  renderChunk: (code) =>
    code.replace(
      /^Object\.defineProperty\(exports, "([\w$]+)", \{[^}]*return ([\w$]+);\s*\}\s*\}\);/gm,
      'exports.$1 = $2;',
    ),
};

function bundle(input, { plugins, ...output }) {
  return build({
    input,
    plugins,
    external: isExternal,
    platform: 'neutral',
    optimization: { inlineConst: { mode: 'all', pass: 3 } },
    output: { comments: { jsdoc: false }, ...output },
  });
}

await buildKernel();
rmSync('dist', { recursive: true, force: true });
await bundle(LIBRARY, {
  dir: 'dist/modules',
  preserveModules: true,
  preserveModulesRoot: 'src',
  // This folds constants, which esbuild would not.
  minify: {
    compress: { keepNames: { class: true, function: true } },
    mangle: false,
    codegen: { removeWhitespace: false },
  },
});
const { output } = await bundle(LIBRARY, {
  ...FOR_NODE,
  plugins: [LONG_ON_DEMAND, PLAIN_EXPORTS],
  dir: 'dist/cjs',
  format: 'cjs',
  strict: true,
  entryFileNames: '[name].cjs',
  chunkFileNames: '[name].cjs',
});
// Node's `import` is led to the same files, since only then is there one copy under every loader:
// `tsx` compiles an ES module a second time for `require`, and Jest cannot require one at all.
// It requires them, because to import them Node would first load a parser to find their names.
for (const { name, exports } of output.filter((chunk) => chunk.isEntry)) {
  const names = exports.map((each) => `\t${each},\n`).join('');
  writeFileSync(
    `dist/${name}.js`,
    `import { createRequire } from 'node:module';\n\nexport const {\n${names}} = createRequire(import.meta.url)('./cjs/${name}.cjs');\n`,
  );
}

await bundle(COMMAND, { ...FOR_NODE, dir: 'dist', chunkFileNames: 'parts/[name].js' });
chmodSync('dist/cli.js', 0o755);

// `tsc` writes the declarations once, as CommonJS, which both kinds of module can import.
mkdirSync('dist/types');
writeFileSync('dist/types/package.json', '{ "type": "commonjs" }\n');
writeFileSync('dist/index.d.ts', "export * from './types/index.js';\n");
writeFileSync('dist/node.d.ts', "export * from './types/node.js';\n");
