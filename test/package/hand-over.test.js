import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { describeWithFixtures, fixturePath } from '../support/fixtures.js';
import { install, run, TIMEOUT, write } from './packing.js';

// DuckDB reads what the command writes.

vi.setConfig({ testTimeout: TIMEOUT, hookTimeout: TIMEOUT });

const QUERY = `import { DuckDBConnection } from '@duckdb/node-api';
  const result = await (await DuckDBConnection.create()).runAndReadAll(process.argv[2]);
  console.log(JSON.stringify(result.getRowsJson()));`;

describeWithFixtures('DuckDB agrees with count --by', () => {
  let app;
  const bsonobj = (...args) => run(app, process.execPath, resolve('dist/cli.js'), ...args);

  beforeAll(() => {
    app = install(mkdtempSync(join(tmpdir(), 'bsonobj-duckdb-')), '@duckdb/node-api@1.5.6-r.1');
    write(app, { 'query.mjs': QUERY });
  });
  afterAll(() => rmSync(app, { recursive: true }));

  test.each([
    ['theaters', 'location.address.state', 'csv', '"location.address.state"'],
    ['theaters', 'location.address.street2', 'tsv', '"location.address.street2"'],
    ['theaters', 'location.address.city', 'jsonl', 'location.address.city'],
    ['accounts', 'products', 'jsonl', 'unnest(products)'],
    ['accounts', 'products', 'csv', 'unnest(products::JSON::VARCHAR[])'],
    ['grades', 'class_id', 'csv', 'class_id'],
  ])('on %s by %s, through %s', (name, path, ending, column) => {
    const dump = resolve(fixturePath(`exports/${name}.bson`));
    const file = `${name}.${ending}`;
    bsonobj('find', dump, '--out', file, ...(ending === 'jsonl' ? ['--format', 'plain'] : []));
    const sql = `SELECT v::VARCHAR, count(*)::INT FROM (SELECT ${column} AS v FROM '${file}') GROUP BY v`;
    const theirs = JSON.parse(run(app, process.execPath, 'query.mjs', sql));
    const ours = bsonobj('count', dump, '--by', path)
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(ours.length).toBeGreaterThan(5);
    expect(new Map(ours.map(({ value, count }) => [value?.toString() ?? null, count]))).toEqual(
      new Map(theirs),
    );
  });
});
