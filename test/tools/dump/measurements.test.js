import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { describe, expect, test } from 'vitest';
import { openDocuments, writeDump } from '../../../src/node.js';
import { archiveOf } from '../../support/archive.js';
import { bucketOf, column, deltas, literal, NAMES, timesOf } from '../../support/buckets.js';
import { bsonobj } from '../../support/command.js';
import { bytesOf, raw } from '../../support/raw.js';
import { filesOf } from '../../support/streams.js';

const metadata = JSON.stringify({ options: { timeseries: NAMES }, indexes: [] });
const bucket = (id, ...steps) =>
  bucketOf(
    { t: timesOf(3), level: column(literal(raw.int32(10 * id)), deltas(...steps)) },
    { id, meta: raw.int32(id) },
  );
const BUCKETS = [bucket(1, 1, 1), bucket(2, 1, 1)];
const LEVELS = [10, 11, 12, 20, 21, 22];
const levelsIn = ({ stdout }) =>
  stdout
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line).level);

describe.each(['system.buckets.probe', 'probe'])('buckets in %s.bson', (stem) => {
  const dumpOf = (buckets = BUCKETS, more = { 'dump/db/probe.metadata.json': metadata }) =>
    filesOf({
      [`dump/db/${stem}.bson`]: Buffer.concat(buckets),
      'dump/db/other.bson': bytesOf({ _id: raw.int32(1), level: raw.int32(99) }),
      archive: archiveOf([[stem, ...buckets]], { listing: { probe: JSON.parse(metadata) } }),
      ...more,
    });
  const PICKED = ['--collection', 'db.probe', '--measurements'];

  test.each(['dump', 'archive'])('are measurements to every command, from the %s', async (name) => {
    const at = dumpOf();
    const run = (command, ...args) => bsonobj([command, at(name), ...PICKED, ...args]);
    expect(await run('find', '--where', '{ level: 21 }')).toMatchObject({
      stdout: '{"t":{"$date":"1970-01-01T00:00:00.001Z"},"m":2,"level":21}\n',
      stderr: '',
    });
    expect((await run('count')).stdout).toBe('6\n');
    expect((await run('stats', '--format', 'json')).stdout).toMatch(/"db.probe".*"path":"level"/);
    expect((await run('find', '--format', 'csv')).stdout.split('\r\n', 2)).toEqual([
      't,m,level',
      '1970-01-01T00:00:00.000Z,1,10',
    ]);
    await run('find', '--out', at('all.bson'));
    expect(levelsIn(await bsonobj(['find', at('all.bson')]))).toEqual(LEVELS);
    const other = dumpOf([BUCKETS[0], bucket(2, 1, 2)])('dump');
    const compared = await run('diff', other, '--key', 'm,t');
    expect([compared.status, JSON.parse(compared.stdout).changes]).toEqual([
      1,
      [{ kind: 'changed', path: ['level'], before: 22, after: 23 }],
    ]);
    const docs = await openDocuments(at(name), {
      measurements: true,
      filter: (_, collection) => collection === 'db.probe',
    }).toArray();
    expect(docs.map((doc) => doc.get('level'))).toEqual(LEVELS);
  });

  test('are read by themselves, from a pipe, and beside other collections', async () => {
    const at = dumpOf();
    const alone = await bsonobj(['find', at(`dump/db/${stem}.bson`), '--measurements']);
    expect([levelsIn(alone), alone.stderr]).toEqual([LEVELS, '']);
    expect(
      levelsIn(await bsonobj(['find', '--measurements'], { input: readFileSync(at('archive')) })),
    ).toEqual(LEVELS);
    expect(levelsIn(await bsonobj(['find', at('dump'), '--measurements']))).toEqual([
      99,
      ...LEVELS,
    ]);
  });

  test('are read from a named pipe, of which nothing is taken to look at', async () => {
    const at = dumpOf();
    execFileSync('mkfifo', [at('pipe')]);
    const [result] = await Promise.all([
      bsonobj(['find', at('pipe'), '--measurements']),
      writeFile(at('pipe'), readFileSync(at('archive'))),
    ]);
    expect(levelsIn(result)).toEqual(LEVELS);
  });

  test('go to a folder under the name of the series, but not to one for mongorestore', async () => {
    const at = dumpOf();
    const transform = (doc) => doc.remove('t');
    await writeDump(at('dump'), at('out'), { measurements: true, format: 'csv', transform });
    expect(readdirSync(at('out/db'))).toEqual(['other.csv', 'probe.csv']);
    expect(String(readFileSync(at('out/db/probe.csv')))).toMatch(/^m,level\r\n1,10\r\n/);
    const refused = await bsonobj(['find', at('dump'), '--measurements', '--out', at('no/')]);
    expect([refused.status, refused.stderr, existsSync(at('no'))]).toEqual([
      2,
      expect.stringMatching(/mongorestore.*--measurements/),
      false,
    ]);
    expect(
      (await bsonobj(['find', at('dump'), ...PICKED, '--out', at(`dump/db/${stem}.bson`)])).status,
    ).toBe(2);
  });

  test('without the flag, each message about them names it', async () => {
    const at = dumpOf();
    for (const args of [
      [],
      ['--collection', 'db.probe'],
      ['--limit', '1', '--out', at('a/')],
      ['--format', 'csv', '--out', at('b/')],
    ])
      expect((await bsonobj(['find', at('dump'), ...args])).stderr).toMatch(
        /time series.*--measurements/,
      );
  });

  test.each(['dump', 'archive'])('a damaged one costs only itself, in the %s', async (name) => {
    const at = dumpOf([BUCKETS[0], bucket(7, 1), BUCKETS[1]]);
    const said = /_id: 7 cannot be read in its column "level": .*\(document 2\)/;
    const stopped = await bsonobj(['find', at(name), ...PICKED]);
    expect([stopped.status, levelsIn(stopped)]).toEqual([1, LEVELS.slice(0, 3)]);
    expect(stopped.stderr).toMatch(said);
    expect(stopped.stderr).toMatch('--skip-bad');
    const skipped = await bsonobj(['find', at(name), ...PICKED, '--skip-bad']);
    expect([skipped.status, levelsIn(skipped)]).toEqual([0, LEVELS]);
    for (const out of ['out.csv', 'out/']) {
      const { stderr } = await bsonobj([
        'find',
        at(name),
        ...PICKED,
        '--skip-bad',
        '--format',
        'csv',
        '--out',
        at(out),
      ]);
      expect(stderr.split('\n').filter((line) => said.test(line))).toHaveLength(1);
    }
  });

  test.each([{}, { 'dump/db/probe.metadata.json': metadata.slice(0, 20) }])(
    'need their metadata: %j',
    async (more) => {
      const result = await bsonobj(['find', dumpOf(BUCKETS, more)('dump'), '--measurements']);
      expect(result).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(/metadata of .*"db.probe" is (lost|truncated)/),
      });
    },
  );
});
