import { readFileSync } from 'node:fs';
import { Document } from 'bsonobj';

/** A few made-up shops, one after another as `mongodump` writes them. */
export function sampleDump() {
  const lines = readFileSync(new URL('shops.jsonl', import.meta.url), 'utf8')
    .trim()
    .split('\n');
  return Buffer.concat(lines.map((line) => Document.fromJSON(line).objdata()));
}
