// Compiles src/core/kernel/assembly/ to WebAssembly, and writes that as a module of the source.

import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';

const SOURCE = 'src/core/kernel/assembly';
const SHARED = ['wire/sizes', 'wire/type-codes', 'wire/text/chars', 'kernel/layout'];
const TARGET = 'src/core/kernel/binary.ts';

export async function buildKernel() {
  const files = [
    ...readdirSync(SOURCE).map((name) => `${SOURCE}/${name}`),
    ...SHARED.map((name) => `src/core/${name}.ts`),
    'build/kernel.js',
    'package.json',
  ];
  const digest = files
    .reduce((hash, file) => hash.update(readFileSync(file)), createHash('sha1'))
    .digest('hex');
  if (existsSync(TARGET) && readFileSync(TARGET, 'utf8').includes(digest)) return;

  const { main } = await import('assemblyscript/asc');
  let binary;
  const flags =
    '--outFile kernel.wasm --optimizeLevel 3 --shrinkLevel 0 --noAssert --runtime stub --enable simd --memoryBase 1024 --disableWarning 112 --disableWarning 201';
  const { error } = await main([`${SOURCE}/index.ts`, ...flags.split(' ')], {
    stderr: process.stderr,
    writeFile(_, contents) {
      binary = contents;
    },
  });
  if (error) throw error;
  const text = JSON.stringify(
    Array.from(
      binary,
      (byte) => ['', '}', '~'][Math.floor(byte / 90)] + String.fromCharCode(35 + (byte % 90)),
    ).join(''),
  );
  writeFileSync(
    TARGET,
    `// Made by build/kernel.js from sources with the digest ${digest}.\n\nexport const BINARY: string = ${text};\n`,
  );
}
