// Starts a job, and exits with status 3 as soon as it has put something in the folder.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { readDocuments } from 'bsonobj';
import { sortOnDisk, writeDocuments } from 'bsonobj/node';

const [job, folder] = process.argv.slice(2);
const docs = readDocuments('{n: 1}'.repeat(200_000));

function watch() {
  // Blocking lets a file operation finish while its callback still waits.
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
  if (readdirSync(folder).length > 0) process.exit(3);
  setImmediate(watch);
}

setImmediate(watch);
if (job === 'writeDocuments') await writeDocuments(docs, join(folder, 'out'));
else for await (const _ of sortOnDisk(docs, { n: 1 }, { memory: 2 ** 20, tempDir: folder }));
