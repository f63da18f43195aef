import { spawn, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { serialize } from 'bson';
import { afterAll, describe, expect, test } from 'vitest';
import { bsonobj } from '../../support/command.js';
import { largeArchiveOf } from '../../support/large-archive.js';
import { scratch } from '../../support/streams.js';

const COUNT = 6000;
const values = Array.from({ length: COUNT }, (_, n) => ({
  _id: n,
  k: (n * 7919) % 101,
  text: createHash('shake256', { outputLength: n === 3000 ? 700_000 : 330 })
    .update(`${n}`)
    .digest('hex'),
  ...(n === 5900 && { late: '=é' }),
}));
const docs = values.map((value) => serialize(value));
const lines = values.map((value) => `${JSON.stringify(value)}\n`);
const badString = Buffer.from(docs[4500]).fill(0xff, 40, 41);

const folder = mkdtempSync(join(tmpdir(), 'bsonobj-test-'));
afterAll(() => rmSync(folder, { recursive: true }));
const CONTENTS = {
  'good.bson': Buffer.concat(docs),
  'good.bson.gz': gzipSync(Buffer.concat(docs), { level: 1 }),
  'good.json': `\ufeff${lines.join('')}`,
  'string.bson': Buffer.concat(docs.with(4500, badString)),
  'length.bson': Buffer.concat(docs.with(4500, Buffer.alloc(9))),
  'cut.bson': Buffer.concat(docs).subarray(0, -9),
  'syntax.json': lines.with(4500, '{"a": }\n').join(''),
  // Here every line that starts with `{` is a wrong guess at where a document does.
  'nested.json': values.map((value) => `{"in":\n${JSON.stringify(value)}} `).join(''),
};
const blocks = [0, 1500, 1502, 3500].map((start, n, starts) => [
  'ab'[n % 2],
  ...docs.slice(start, starts[n + 1]),
]);
CONTENTS['good.archive'] = largeArchiveOf(blocks);
CONTENTS['changed.archive'] = Buffer.from(CONTENTS['good.archive']);
CONTENTS['changed.archive'][CONTENTS['good.archive'].indexOf(docs[4500]) + 40] ^= 1;
CONTENTS['cut.bson.gz'] = CONTENTS['good.bson.gz'].subarray(0, -5000);
for (const [name, contents] of Object.entries(CONTENTS))
  writeFileSync(join(folder, name), contents);
const good = join(folder, 'good.bson');

const digest = (bytes) => createHash('md5').update(bytes).digest('hex');

/** A pipe is cut in other places than a file, or not at all. */
async function expectSame(name, [command, ...args]) {
  const file = join(folder, name);
  const outcome = ({ status, bytes, stderr }) => ({
    status,
    output: digest(bytes.toString('latin1').replaceAll(file, 'standard input')),
    stderr: stderr.replaceAll(file, 'standard input'),
  });
  const piped = await bsonobj([command, ...args], { input: CONTENTS[name] });
  for (const threads of ['1', '2', '5'])
    expect(outcome(await bsonobj([command, file, ...args, '--threads', threads]))).toEqual(
      outcome(piped),
    );
  return piped;
}

describe('1, 2 and 5 threads give the same', () => {
  test.each(['good.bson', 'good.bson.gz', 'good.json', 'good.archive'])(
    'text of %s',
    async (name) => {
      expect(digest((await expectSame(name, ['find'])).stdout)).toBe(digest(lines.join('')));
    },
  );

  test.each([
    'find --array --where {k:{$gt:50}} --fields late,nope,_id',
    'find --sort {k:-1} --memory 1 --format bson',
    'find --sort {k:1} --skip 3 --limit 100 --fields _id',
    'find --skip 4000 --limit 1000 --update {$inc:{k:1}}',
    'find --format csv --fields late,k',
    'count --by k',
    'find --format csv',
    'stats',
    'find --array --format shell',
    'find --format bson',
    'validate',
    'count --max-size 2',
  ])('for %s', async (line) => {
    expect((await expectSame('good.bson', line.split(' '))).status).toBe(0);
  });

  test.each([
    ['string.bson', 'find', 1, /document 4501, path "text"/],
    ['string.bson', 'find --skip-bad --sort {k:1} --limit 200', 0, /Skipped 1/],
    ['string.bson', 'find --replace-invalid-utf8', 0, /in 1 place/],
    ['string.bson', 'validate', 1, /document 4501, path "text"/],
    ['cut.bson', 'count', 1, /document 6000/],
    ['length.bson', 'validate', 1, /length is 0 \(document 4501/],
    ['cut.bson', 'find', 1, /document 6000/],
    ['cut.bson.gz', 'count --skip-bad', 0, /gzip data is truncated/],
    ['syntax.json', 'find --skip-bad', 0, /document 4501, line 4501, column 7/],
    ['changed.archive', 'count', 1, /checksum of "db.b"/],
    ['changed.archive', 'find --collection db.a', 0, /^$/],
    ['changed.archive', 'stats --skip-bad --collection db.b', 0, /checksum/],
    ['nested.json', 'count', 0, /^$/],
  ])('on %s, for %s', async (name, line, status, message) => {
    expect(await expectSame(name, line.split(' '))).toMatchObject({
      status,
      stderr: expect.stringMatching(message),
    });
  });

  test('file, packed or not', async () => {
    for (const [name, unpack] of [
      ['a.json', (bytes) => bytes],
      ['a.json.gz', gunzipSync],
    ]) {
      const file = scratch()(name);
      await bsonobj(['find', good, '--threads', '2', '--out', file]);
      expect(digest(unpack(readFileSync(file)))).toBe(digest(lines.join('')));
    }
  });
});

describe('the run ends cleanly, with the target intact', () => {
  function setUp(inWorker, ...more) {
    const at = scratch();
    writeFileSync(at('out.json'), 'old');
    const hook = `import { isMainThread, parentPort } from 'node:worker_threads'; if (!isMainThread) { ${inWorker} }`;
    const args = [
      '--import',
      `data:text/javascript,${encodeURIComponent(hook)}`,
      'dist/cli.js',
      'find',
      good,
      '--threads',
      '2',
      ...more,
    ];
    const options = { encoding: 'utf8', env: { ...process.env, TMPDIR: at() } };
    const left = () => [readdirSync(at()), readFileSync(at('out.json'), 'utf8').slice(0, 9)];
    return { args, options, out: ['--out', at('out.json')], left };
  }

  test.each(['throw new Error("no memory")', 'parentPort.postMessage = () => process.exit(3)'])(
    'when a worker does %s',
    (inWorker) => {
      const { args, options, out, left } = setUp(inWorker, '--sort', '{k: 1}', '--memory', '1');
      const { status, stderr } = spawnSync(process.execPath, [...args, ...out], options);
      expect([status, stderr]).toEqual([
        1,
        expect.stringMatching(/^bsonobj: A worker thread failed: .*\n$/),
      ]);
      expect(left()).toEqual([['out.json'], 'old']);
    },
  );

  test.each([[[]], [['--sort', '{k: 1}', '--memory', '1']]])(
    'when no more can be written %j',
    (more) => {
      const { args, options, out, left } = setUp('', ...more);
      const limited = ['-c', 'ulimit -f 200; exec "$@"', 'sh', process.execPath, ...args, ...out];
      const { status, stderr } = spawnSync('sh', limited, options);
      expect([status, stderr]).toEqual([
        1,
        expect.stringMatching(
          more.includes('--sort')
            ? /File too large; set TMPDIR/
            : /^bsonobj: .*out.json: File too large\n$/,
        ),
      ]);
      expect(left()).toEqual([['out.json'], 'old']);
    },
  );

  test.runIf(existsSync('/dev/full'))('when the disk is full', () => {
    const { args, options } = setUp('');
    const { status, stderr } = spawnSync(
      process.execPath,
      [...args, '--out', '/dev/full'],
      options,
    );
    expect([status, stderr]).toEqual([1, 'bsonobj: /dev/full: No space left on device\n']);
  });

  test('when the pipe closes', async () => {
    const { args, options } = setUp('');
    const child = spawn(process.execPath, args, options);
    let size = 0;
    for await (const chunk of child.stdout) {
      size += chunk.length;
      if (size > 2_000_000) break;
    }
    expect([
      await child.stderr.toArray(),
      child.exitCode ?? (await once(child, 'exit'))[0],
    ]).toEqual([[], 0]);
  });

  test('at a signal', () => {
    const { args, options, out, left } = setUp(
      'parentPort.postMessage = () => process.kill(process.pid, "SIGTERM")',
    );
    expect(spawnSync(process.execPath, [...args, ...out], options).signal).toBe('SIGTERM');
    expect(left()).toEqual([['out.json'], 'old']);
  });

  test('and a small input starts no worker', () => {
    const { args, options } = setUp('throw new Error("started")', '--count');
    expect(
      spawnSync(
        process.execPath,
        args.filter((arg) => !['--threads', '2'].includes(arg)),
        options,
      ).stdout,
    ).toBe(`${COUNT}\n`);
  });
});
