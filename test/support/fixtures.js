import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe } from 'vitest';

const folder = process.env.BSONOBJ_FIXTURES;

/** A suite that needs the public fixtures, and shows as skipped without them. */
export const describeWithFixtures = describe.skipIf(!folder);

export const fixturePath = (name) => join(folder, name);
export const fixture = (name) => readFileSync(fixturePath(name));
export const fixtureLines = (name) => fixture(name).toString().trim().split('\n').map(JSON.parse);
export const fixtureFiles = (name) =>
  readdirSync(fixturePath(name)).map((file) => JSON.parse(fixture(join(name, file))));

/** The corpus's `valid`, `decodeErrors` or `parseErrors` cases, each with its file's type. */
export const corpusCases = (kind) =>
  fixtureFiles('corpus').flatMap((file) =>
    (file[kind] ?? []).map((test) => ({ ...test, type: Number(file.bson_type) })),
  );

export const COLLECTIONS = ['accounts', 'books', 'countries', 'grades', 'theaters'];
