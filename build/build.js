// Builds dist/ three ways from src/:
//
//   modules/   a file for each module, for bundlers, which can then drop whole modules
//   cjs/       for loaders that cannot require an ES module, such as Jest's
//   *.js       a few bundles, for Node: they load several times faster than a hundred files, and V8
//              folds neither constants nor calls across the boundaries of ES modules

import { chmodSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'rolldown';
import { buildKernel } from './kernel.js';
import { nodeEntry } from './node-entry.js';

const LIBRARY = { index: 'src/index.ts', node: 'src/node/index.ts' };

function bundle(input, output, options) {
  return build({
    input,
    external: [/^node:/, 'buffer', 'long'],
    platform: 'neutral',
    optimization: { inlineConst: { mode: 'all', pass: 3 } },
    output: { comments: { jsdoc: false }, ...output },
    ...options,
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
await bundle(LIBRARY, {
  dir: 'dist/cjs',
  format: 'cjs',
  entryFileNames: '[name].cjs',
  chunkFileNames: '[name].cjs',
});

const entry = nodeEntry(await import('../dist/modules/index.js'));
await bundle(
  {
    node: LIBRARY.node,
    cli: 'src/cli/bin.ts',
    'parts/worker': 'src/cli/work/worker.ts',
    ...entry.inputs,
  },
  {
    dir: 'dist',
    chunkFileNames: 'parts/[name].js',
    codeSplitting: { groups: [{ name: 'core', test: entry.isEager }] },
    // Less text is less to parse at import. Functions keep their names, for stack traces.
    minify: { compress: false, mangle: { keepNames: true } },
    charset: 'ascii',
  },
  { external: [/^node:/], plugins: [entry.plugin] },
);
chmodSync('dist/cli.js', 0o755);

// `tsc` writes the declarations once, as CommonJS, which both kinds of module can import.
mkdirSync('dist/types');
writeFileSync('dist/types/package.json', '{ "type": "commonjs" }\n');
writeFileSync('dist/index.d.ts', "export * from './types/index.js';\n");
writeFileSync('dist/node.d.ts', "export * from './types/node/index.js';\n");
