// Bundles src/ into dist/. A few files load several times faster than a hundred, and V8 folds neither
// constants nor calls across the boundaries of ES modules.

import { chmodSync } from 'node:fs';
import { build } from 'rolldown';

/**
 * V8 loads and checks an exported or `var` binding on every use, even inside its own module, but
 * folds any other as a constant. So classes become `const`, and each chunk exports copies.
 */
function withConstantBindings(code) {
  return code
    .replace(/^var (\w+ = class )/gm, 'const $1')
    .replace(/^export \{ (.*) \};$/m, (_, list) => {
      const pairs = list.split(', ').map((item) => item.split(' as '));
      const copies = pairs.map(([local], i) => `const export${i} = ${local};\n`);
      const names = pairs.map((pair, i) => `export${i} as ${pair.at(-1)}`);
      return `${copies.join('')}export { ${names.join(', ')} };`;
    });
}

await build({
  input: { index: 'src/index.ts', node: 'src/node/index.ts', cli: 'src/cli/bin.ts' },
  external: [/^node:/, 'buffer', 'long', /^@noble\//],
  platform: 'neutral',
  optimization: { inlineConst: { mode: 'all', pass: 3 } },
  plugins: [{ name: 'finish', renderChunk: withConstantBindings }],
  output: {
    dir: 'dist',
    cleanDir: true,
    chunkFileNames: (chunk) =>
      chunk.moduleIds.some((id) => id.endsWith('errors.ts')) ? 'core.js' : 'shared/[name].js',
    comments: { jsdoc: false },
  },
});
chmodSync('dist/cli.js', 0o755);
