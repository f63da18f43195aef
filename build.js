// Bundles src/ into dist/. One file loads several times faster than a hundred, and V8 folds neither
// constants nor calls across the boundaries of ES modules.

import { chmodSync } from 'node:fs';
import { build } from 'rolldown';

/**
 * V8 loads and checks an exported binding on every use, even inside its own module, but folds an
 * unexported one as a constant. So each chunk exports copies, and keeps the originals to itself.
 */
const exportCopies = {
  name: 'export-copies',
  renderChunk: (code) =>
    code
      .replace(/^var (\w+ = class )/gm, 'const $1')
      .replace(/^export \{ (.*) \};$/m, (_, list) => {
        const pairs = list.split(', ').map((item) => item.split(' as '));
        const copies = pairs.map(([local], i) => `const export${i} = ${local};\n`);
        return `${copies.join('')}export { ${pairs.map((pair, i) => `export${i} as ${pair.at(-1)}`).join(', ')} };`;
      }),
};

await build({
  plugins: [exportCopies],
  input: { index: 'src/index.ts', node: 'src/node/index.ts', cli: 'src/cli/bin.ts' },
  external: [/^node:/, 'buffer', 'long', /^@noble\//],
  platform: 'neutral',
  optimization: { inlineConst: { mode: 'all', pass: 3 } },
  output: {
    dir: 'dist',
    cleanDir: true,
    chunkFileNames: 'shared/[name].js',
    comments: { jsdoc: false },
  },
});
chmodSync('dist/cli.js', 0o755);
