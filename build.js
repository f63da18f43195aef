// Bundles src/ into dist/. One file loads several times faster than a hundred, and V8 folds neither
// constants nor calls across the boundaries of ES modules.

import { chmodSync } from 'node:fs';
import { build } from 'rolldown';

await build({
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
