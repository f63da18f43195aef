import { execFileSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import { Document } from 'bsonobj';
import { rolldown } from 'rolldown';
import { list } from './collections.js';
import { heapPerItem, median } from './measure.js';

const IMPORTS = 21;

/** The median milliseconds to import each package, in fresh processes that take turns. */
function importTimes(...names) {
  const times = names.map(() => []);
  for (let turn = 0; turn < IMPORTS; turn++) {
    for (const [index, name] of names.entries()) {
      const input = `const start = performance.now(); await import('${name}'); process.stdout.write(String(performance.now() - start));`;
      times[index].push(Number(execFileSync(process.execPath, ['--input-type=module'], { input })));
    }
  }
  return times.map(median);
}

/** The gzipped kilobytes of a minified browser bundle of one `export` statement. */
async function bundleSize(source) {
  const entry = {
    name: 'entry',
    resolveId: (id) => (id === 'entry' ? id : null),
    load: (id) => (id === 'entry' ? source : null),
  };
  const bundle = await rolldown({
    input: 'entry',
    platform: 'browser',
    plugins: [entry],
    logLevel: 'silent',
  });
  const { output } = await bundle.generate({ minify: true });
  return (gzipSync(output[0].code).length / 1000).toFixed(1);
}

export async function printFootprint() {
  const bytes = Document.from({ a: 1 }).objdata();
  const heap = heapPerItem(() => list(200_000, () => Document.wrap(bytes)));
  const [ours, peer] = importTimes('bsonobj', 'bson').map((time) => time.toFixed(1));
  console.log(`A wrapped document holds ${heap.toFixed(0)} bytes of heap.`);
  console.log(`Importing takes ${ours} ms; bson takes ${peer} ms.`);
  const dist = JSON.stringify(import.meta.resolve('bsonobj').replace('file://', ''));
  const sizes = [
    `export { Document } from ${dist}`,
    `export * from ${dist}`,
    "export { deserialize, serialize } from 'bson'",
    "export * from 'bson'",
  ];
  const [document, all, codec, bson] = await Promise.all(sizes.map(bundleSize));
  console.log(
    `Bundled and gzipped: Document ${document} kB, everything ${all} kB; bson's codec ${codec} kB, all of bson ${bson} kB.`,
  );
}
