import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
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

export const numbered = (n) => bytesOf({ n: raw.int32(n) });

/** Makes files in a scratch folder. Gives the path of a name in it. */
export function filesOf(files) {
  const at = scratch();
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(at(name)), { recursive: true });
    writeFileSync(at(name), contents);
  }
  return at;
}
