// Wraps a dump, reads by path, sorts, builds a document and prints Extended JSON.
//
//   npm start                      a small built-in collection
//   npm start -- FILE.bson PATH    your own dump, sorted by a dotted path

import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Builder, documentsIn, sortDocuments } from 'bsonobj';
import { sampleDump } from './sample-dump.js';

const SHOWN = 3;

function main(file, path = file ? '_id' : 'address.city') {
  // npm runs scripts in the package's folder, and says in INIT_CWD where it was called from.
  const dump = file ? readFileSync(resolve(process.env.INIT_CWD ?? '', file)) : sampleDump();

  const start = performance.now();
  const docs = [...documentsIn(dump)];
  const sorted = sortDocuments(docs, { [path]: 1 });
  const time = (performance.now() - start).toFixed(1);
  console.log(`Wrapped ${docs.length} documents (${dump.length} bytes, none copied)`);
  console.log(`and sorted them by ${path} in ${time} ms. The first are:\n`);

  const first = sorted.slice(0, SHOWN);
  for (const doc of first) console.log(doc.jsonString());

  const summary = new Builder()
    .append('sortedBy', path)
    .appendLong('documents', docs.length)
    .append('withThatPath', docs.filter((doc) => doc.has(path)).length)
    .array('first', (values) => {
      for (const doc of first) values.push(doc.get(path));
    })
    .obj();
  console.log(`\nA summary, made with Builder:\n\n${summary.jsonString('shell', true)}`);
}

try {
  main(...process.argv.slice(2));
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
