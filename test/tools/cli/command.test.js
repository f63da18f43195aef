import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { archiveOf } from '../../support/archive.js';
import { bsonobj } from '../../support/command.js';
import { bytesOf, raw } from '../../support/raw.js';
import { numbered, scratch } from '../../support/streams.js';

const input = '{n: 3, a: {b: 1.0, c: 2}}\n{n: 1, s: {$regex: "x", $options: ""}}\n{n: 2}\n';

describe('find', () => {
  test.each([
    [['--limit', '1'], '{"n":3,"a":{"b":1.0,"c":2}}\n'],
    [['--where', '{n: {$lt: 3}}', '--count'], '2\n'],
    [['--count', '--skip=1', '--sort', '{n: 1}'], '2\n'],
    [['--sort', '{n: -1}', '--skip', '1', '--limit', '1'], '{"n":2}\n'],
    [['--sort', '{n: 1}', '--fields', 'a.b', '--memory', '1'], '{}\n{}\n{"a":{"b":1.0}}\n'],
    [['--skip', '2', '--format', 'canonical', '--array'], '[\n{"n":{"$numberInt":"2"}}\n]\n'],
    [['--skip', '2', '--pretty', '--out', '-', '-'], '{\n  "n": 2\n}\n'],
    [['--limit', '0', '--array'], '[]\n'],
    [['--where', '{n: 1}', '--legacy-regex', '--format', 'shell'], '{"n":1,"s":/x/}\n'],
    [['--skip', '2', '--format', 'bson'], numbered(2).toString()],
  ])('%j', async (args, stdout) => {
    expect(await bsonobj(['find', ...args], { input })).toMatchObject({
      status: 0,
      stdout,
      stderr: '',
    });
  });

  test('reads several files of any format as one', async () => {
    const at = scratch();
    writeFileSync(at('a'), gzipSync(numbered(2)));
    writeFileSync(at('b'), Buffer.from('[{n: 1, s: "\xe9"}]', 'latin1'));
    const { stdout } = await bsonobj([
      'find',
      at('a'),
      at('b'),
      '--sort',
      '{n: 1}',
      '--encoding',
      'latin1',
    ]);
    expect(stdout).toBe('{"n":1,"s":"é"}\n{"n":2}\n');
    expect((await bsonobj(['find', at('b')])).stderr).toMatch(/b: .*--encoding.*line 1/);
  });

  test('--out may be the input, and is untouched after a failure', async () => {
    const at = scratch();
    const file = at('data.bson');
    writeFileSync(file, Buffer.concat([2, 1].map(numbered)));
    expect((await bsonobj(['find', file, '--sort', '{n: 1}', '--out', file])).status).toBe(0);
    expect((await bsonobj(['find', '--out', file], { input: '{n: 1} {' })).status).toBe(1);
    expect([readFileSync(file), readdirSync(at())]).toEqual([
      Buffer.concat([1, 2].map(numbered)),
      ['data.bson'],
    ]);
  });

  test('prints the documents before damage, then one line', async () => {
    expect(
      await bsonobj(['find'], { input: Buffer.concat([numbered(1), Buffer.of(9, 0, 0, 0)]) }),
    ).toMatchObject({
      status: 1,
      stdout: '{"n":1}\n',
      stderr:
        'bsonobj: standard input: The input is truncated: it ends inside a document, after 4 of its 9 bytes (document 2, byte 12); --skip-bad saves the documents that are whole\n',
    });
  });
});

test.each([
  [[], /Name a command/],
  [['lsit'], /Unknown command "lsit"/],
  [['find', '--wher', '{}'], /Unknown option --wher/],
  [['stats', '--count'], /Unknown option --count/],
  [['find', '--where'], /--where needs a value/],
  [['find', '--count=1'], /takes no value/],
  [['find', '--where', '{}', '--where', '{}'], /twice/],
  [['find', '--where', '{a: }'], /--where: Expected a value.*column 5/],
  [['find', '--where', '{$where: "1"}'], /--where: .*\$where/],
  [['find', '--where', '{a: {: 1}}'], /single quotes/],
  [['find', '--sort', '{a: 2}'], /--sort: .*1 or -1/],
  [['find', '--fields', 'a,,b'], /--fields: /],
  [['find', '--limit', '-1'], /--limit needs a whole number/],
  [['find', '--max-size', '4096'], /from 1 to 2048/],
  [['find', '--format', 'xml'], /one of relaxed/],
  [['find', '--encoding', 'klingon'], /--encoding: /],
  [['find', '--format', 'bson', '--array'], /for JSON/],
  [['find', '--count', '--out', 'x'], /cannot go with --out/],
  [['find', '--collection', 'a.b'], /Only a mongodump archive/],
  [['find', 'no-such-file'], /no-such-file: No such file or directory\n/],
  [['find', '--out', 'no-such-folder/x'], /no-such-folder\/x: No such file/],
  [['validate', 'test'], /test: This folder has no .bson file/],
])('%j is bad usage', async (args, message) => {
  const { status, stdout, stderr } = await bsonobj(args, { input });
  expect([status, stdout, stderr.split('\n').length]).toEqual([2, '', 2]);
  expect(stderr).toMatch(message);
});

test('--help has examples, and --version is the package’s', async () => {
  expect((await bsonobj(['find', '-h'])).stdout).toMatch(/Examples:\n {2}bsonobj find/);
  expect((await bsonobj(['--version'])).stdout).toBe(
    `${JSON.parse(readFileSync('package.json')).version}\n`,
  );
});

test('validate reports each fault and goes on where it can', async () => {
  const at = scratch();
  const bad = bytesOf({ '\x1b[2J': raw.string([0xff]) });
  writeFileSync(at('bad'), Buffer.concat([bad, numbered(1), bad, Buffer.of(1)]));
  writeFileSync(at('good'), numbered(1));
  const { status, stdout, stderr } = await bsonobj(['validate', at('bad'), at('good')]);
  expect([status, stderr.match(/document \d+/g), stderr.includes('\x1b')]).toEqual([
    1,
    ['document 1', 'document 3', 'document 4'],
    false,
  ]);
  expect(stdout).toMatch(/bad: 1 valid document, 3 faults\n.*good: 1 valid document, no faults\n$/);
  expect((await bsonobj(['validate', at('good')])).status).toBe(0);
});

describe('stats', () => {
  test('lists an archive’s collections, and each path by type', async () => {
    const list = bytesOf({ n: raw.array(raw.document({ x: raw.null }), raw.document({})) });
    const { stdout } = await bsonobj(['stats'], {
      input: archiveOf([['a', numbered(1), numbered(2)], ['b', list], ['c']]),
    });
    expect(stdout.split('\n')).toEqual([
      'standard input: 3 documents, 56 bytes of BSON',
      '',
      'collection  documents  bytes  share',
      'db.a                2     24  42.9%',
      'db.b                1     32  57.1%',
      'db.c                0      0   0.0%',
      '',
      'path   type    count  bytes  share',
      'n      int         2     14  25.0%',
      'n      array       1     27  48.2%',
      'n[]    object      2     19  33.9%',
      'n[].x  null        1      3   5.4%',
      '',
    ]);
  });

  test('tells only so many paths apart', async () => {
    const input = Array.from({ length: 10_005 }, (_, i) => `{k${i}: 1}`).join('\n');
    expect((await bsonobj(['stats'], { input })).stdout).toMatch(
      /first 10,000 paths are listed; 5 values had others/,
    );
  });
});

describe('on a terminal', () => {
  test('BSON is not printed, and input is not awaited', async () => {
    expect(await bsonobj(['find', '-', '--format', 'bson'], { isTTY: true })).toMatchObject({
      status: 2,
      stdout: '',
    });
    expect((await bsonobj(['find'], { isTTY: true })).stderr).toMatch(/Name a file/);
  });

  test.each([true, false])('long work shows progress and clears it: %s', async (isTTY) => {
    async function* slow() {
      await sleep(600);
      yield numbered(1);
    }
    const { stdout, stderr } = await bsonobj(['find', '-', '--count'], { input: slow(), isTTY });
    expect([stdout, stderr]).toEqual(['1\n', isTTY ? '\r\x1b[K0 MB  standard input\r\x1b[K' : '']);
  });
});

describe('as a process', () => {
  const many = Buffer.concat(Array.from({ length: 200_000 }, (_, n) => numbered(n)));

  test('a closed pipe ends it quietly', () => {
    const file = scratch()('many.bson');
    writeFileSync(file, many);
    const script = '{ "$0" dist/cli.js find "$1"; echo "status $?" >&2; } | head -n 1';
    const { stdout, stderr } = spawnSync('sh', ['-c', script, process.execPath, file], {
      encoding: 'utf8',
    });
    expect([stdout, stderr]).toEqual(['{"n":0}\n', 'status 0\n']);
  });

  test('validate fails on bad data even when no one reads its output', async () => {
    const child = spawn(process.execPath, ['dist/cli.js', 'validate']);
    child.stdout.destroy();
    child.stdin.end('{bad}');
    expect((await once(child, 'exit'))[0]).toBe(1);
  });

  test('an interrupt leaves no temporary files', async () => {
    const at = scratch();
    const args = ['dist/cli.js', 'find', '--sort', '{n: -1}', '--memory', '1', '--out', at('out')];
    const child = spawn(process.execPath, args, { env: { ...process.env, TMPDIR: at() } });
    await new Promise((resolve) => child.stdin.write(many, resolve));
    await vi.waitFor(() => expect(readdirSync(at())).toHaveLength(2), 30_000);
    child.kill('SIGINT');
    expect([(await once(child, 'exit'))[1], readdirSync(at())]).toEqual(['SIGINT', []]);
  });

  test.each(['writeDocuments', 'sortOnDisk'])('nor does an exit just as %s makes one', (job) => {
    const folder = scratch()();
    const { status } = spawnSync(process.execPath, ['test/support/exit-early.js', job, folder]);
    expect([status, readdirSync(folder)]).toEqual([3, []]);
  });
});
