import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { bytesOf, raw } from './raw.js';

/** The documents of a stream, each through `map`, and the error that ended it. */
export async function drain(stream, map = (doc) => doc.toObject()) {
  const docs = [];
  try {
    for await (const doc of stream) docs.push(map(doc));
    return { docs };
  } catch (error) {
    return { docs, error };
  }
}

/** A folder that is removed after the test. Gives the path of a name in it. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'bsonobj-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return (name = '') => join(folder, name);
}

/** A `mongodump --archive` file from blocks of `[collection, ...documents]`, all in the database `db`. */
export function archiveOf(blocks, empty = []) {
  const terminator = Buffer.from('ffffffff', 'hex');
  const label = (name, more) =>
    bytesOf({ db: raw.string('db'), collection: raw.string(name), ...more });
  const names = [...new Set([...blocks.map(([name]) => name), ...empty])];
  return Buffer.concat([
    Buffer.from('6de29981', 'hex'),
    bytesOf({ version: raw.string('0.1') }),
    ...names.map((name) => label(name, { metadata: raw.string('{}') })),
    terminator,
    ...blocks.flatMap(([name, ...docs]) => [
      label(name, { EOF: raw.boolean(false) }),
      ...docs,
      terminator,
    ]),
    ...names.flatMap((name) => [label(name, { EOF: raw.boolean(true) }), terminator]),
  ]);
}

export const numbered = (n) => bytesOf({ n: raw.int32(n) });
