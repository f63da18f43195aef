import { execFileSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import { Document } from 'bsonobj';
import { buildSync } from 'esbuild';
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
export function bundleSize(contents) {
  const [bundle] = buildSync({
    stdin: { contents, resolveDir: '.' },
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  }).outputFiles;
  return (gzipSync(bundle.contents).length / 1000).toFixed(1);
}

export function printFootprint() {
  const bytes = Document.from({ a: 1 }).objdata();
  const heap = heapPerItem(() => list(200_000, () => Document.wrap(bytes)));
  const [ours, peer] = importTimes('bsonobj', 'bson').map((time) => time.toFixed(1));
  console.log(`A wrapped document holds ${heap.toFixed(0)} bytes of heap.`);
  console.log(`Importing takes ${ours} ms; bson takes ${peer} ms.`);
  for (const names of ['{ ObjectId }', '{ serialize, deserialize }', '{ Document }', '*']) {
    const sizeIn = (name) => `${bundleSize(`export ${names} from '${name}'`)} kB`;
    const peer = names.includes('Document') ? '' : `; of bson, ${sizeIn('bson')}`;
    console.log(`Bundled and gzipped, ${names}: ${sizeIn('bsonobj')}${peer}.`);
  }
}
