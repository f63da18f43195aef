import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DATA } from './files.js';
import { inSeconds, inTurns, ratio, timed } from './processes.js';

const DUCKDB = '@duckdb/node-api@1.5.6-r.1';
const QUERY = `import { DuckDBConnection } from '@duckdb/node-api';
  await (await DuckDBConnection.create()).run(process.argv[2]);`;
const CONVERT =
  "COPY (SELECT * FROM read_json('plain.jsonl', sample_size = -1)) TO 'theirs.parquet'";
const COMPARE = `SELECT CASE WHEN (SELECT count(*) FROM 'ours.parquet') <> (SELECT count(*) FROM 'theirs.parquet')
  THEN error('The two files differ in their number of rows') END`;

/** A folder with DuckDB in it, which is installed when it is first asked for. */
function duckdbIn(folder) {
  const app = join(folder, 'duckdb');
  if (existsSync(app)) return app;
  mkdirSync(app);
  writeFileSync(join(app, 'package.json'), '{ "private": true }');
  writeFileSync(join(app, 'query.mjs'), QUERY);
  execFileSync('npm', ['install', '--prefix', app, '--prefer-offline', '--no-audit', DUCKDB], {
    cwd: app,
  });
  return app;
}

/** The time, memory and size of each route from a dump to Parquet. */
function convert(dump, { commands: [cli], folder, threads }, runs) {
  const cwd = duckdbIn(folder);
  const [ourFile, theirFile, text] = ['ours.parquet', 'theirs.parquet', 'plain.jsonl'].map((name) =>
    join(cwd, name),
  );
  const find = (...args) =>
    timed([cli, 'find', dump, ...args, ...(threads ? ['--threads', threads] : [])]);
  function throughDuckDB() {
    const [first, second] = [
      find('--format', 'plain', '--out', text),
      timed(['query.mjs', CONVERT], { cwd }),
    ];
    rmSync(text);
    return {
      seconds: first.seconds + second.seconds,
      memory: Math.max(first.memory, second.memory),
    };
  }
  const [theirs, ours] = inTurns([throughDuckDB, () => find('--out', ourFile)], runs);
  timed(['query.mjs', COMPARE], { cwd });
  return [
    { ...ours, size: statSync(ourFile).size },
    { ...theirs, size: statSync(theirFile).size },
  ];
}

/** A row that sets one measure of the two routes side by side, on a dump of `megabytesOf(setting)`. */
const rowOf = (name, collection, megabytesOf, key, show) => ({
  name,
  async cells(setting) {
    const dump = await setting.fileOf([collection], megabytesOf(setting));
    const [ours, theirs] = convert(dump, setting, key === 'seconds' ? setting.runs : 1);
    return [
      `${(statSync(dump).size / 1e6).toFixed(1)} MB`,
      show(ours),
      show(theirs),
      ratio(ours[key] / theirs[key]),
    ];
  },
});

/** By the schema of the same dump, which is made beforehand, beside no schema. */
function pinned(dump, { commands: [cli], folder, threads, runs }) {
  const [schema, out] = ['schema.json', 'pinned.parquet'].map((name) => join(folder, name));
  timed([cli, 'stats', dump, '--format', 'schema'], { out: schema });
  const find = (...args) =>
    timed([cli, 'find', dump, '--out', out, ...args, ...(threads ? ['--threads', threads] : [])]);
  return inTurns([() => find('--schema', schema), () => find()], runs);
}

const inKilobytes = ({ size }) => `${(size / 1000).toFixed(1)} kB`;
const peak = ({ memory }) => `${memory.toFixed(0)} MB`;
const largest = ({ size, isSizeGiven }) => (isSizeGiven ? size : 1000);

/** `find --out x.parquet`, beside `find --format plain` and then DuckDB's `COPY`. */
export const PARQUET = {
  size: 200,
  title: () => 'To Parquet, beside JSON Lines and then DuckDB; lower is better',
  heading: () => ['Job', 'Input', 'Ours', 'Through DuckDB', 'Multiple'],
  rows: [
    ...DATA.tables.map((name) =>
      rowOf(`Parquet time on ${name}`, name, ({ size }) => size, 'seconds', inSeconds),
    ),
    ...DATA.all.map((name) => rowOf(`Parquet size of ${name}`, name, () => 0, 'size', inKilobytes)),
    rowOf(
      'Parquet memory on a small file',
      DATA.main,
      (setting) => largest(setting) / 10,
      'memory',
      peak,
    ),
    rowOf('Parquet memory on a large file', DATA.main, largest, 'memory', peak),
  ],
};

export const PINNED = {
  size: 200,
  title: () => 'To Parquet by a schema, beside none',
  heading: () => ['Job', 'With a schema', 'Without', 'Times as fast'],
  rows: DATA.tables.map((name) => ({
    name: `Pinned schema on ${name}`,
    async cells(setting) {
      const both = pinned(await setting.fileOf([name], setting.size), setting);
      const shown = both.map((each) => `${inSeconds(each)}, ${peak(each)}`);
      return [...shown, ratio(both[1].seconds / both[0].seconds)];
    },
  })),
};
