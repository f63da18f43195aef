import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { writeDocuments } from '../../../src/node.js';
import { archiveOf } from '../../support/archive.js';
import { bsonobj } from '../../support/command.js';
import { bytesOf, raw } from '../../support/raw.js';
import { numbered, scratch } from '../../support/streams.js';

const s = raw.array(raw.document({ v: raw.int32(2) }));
const input = bytesOf({ n: raw.int32(1), pw: raw.string('x'), s });
const withoutPassword = bytesOf({ n: raw.int32(1), s });

function fileOf(name, contents) {
  const path = scratch()(name);
  writeFileSync(path, contents);
  return path;
}

const shell = (script, ...args) =>
  spawnSync(
    'sh',
    ['-c', `bsonobj() { "$0" dist/cli.js "$@"; }; ${script}`, process.execPath, ...args],
    {
      encoding: 'utf8',
      timeout: 20_000,
    },
  );

describe('--fields', () => {
  test.each([
    ['{pw: 0}', '{"n":1,"s":[{"v":2}]}'],
    [' {"s.v": true, n: 1}', '{"n":1,"s":[{"v":2}]}'],
    ['-pw', '{"n":1,"s":[{"v":2}]}'],
    ['-pw, -s', '{"n":1}'],
    ['s[].v', '{"s":[{"v":2}]}'],
    ['s[]', '{"s":[{"v":2}]}'],
  ])('%s', async (fields, line) => {
    const result = await bsonobj(['find', `--fields=${fields}`], { input });
    expect(result).toMatchObject({ status: 0, stdout: `${line}\n`, stderr: '' });
  });

  test.each(['nn', 'pw:0', 'n pw', 's.0.v', '-pwd', '{nn: 1}'])(
    '%s names the path that no document had',
    async (fields) => {
      const { status, stderr } = await bsonobj(['find', `--fields=${fields}`], { input });
      expect(status).toBe(0);
      expect(stderr).toContain(`no document had the path "${fields.replace(/^-|^\{|: 1\}/g, '')}"`);
    },
  );

  test('a name that really ends in [] is kept', async () => {
    const { stdout } = await bsonobj(['find', '--fields', 't[]'], { input: '{"t[]": 1, u: 2}' });
    expect(stdout).toBe('{"t[]":1}\n');
  });
});

test.each([
  ['--where', '{"s[].v": 2}'],
  ['--where', '{$or: [{"s[].v": 2}]}'],
  ['--where', '{s[].v: 2}'],
  ['--sort', '{"s[].v": 1}'],
])('%s %s gets a hint', async (...args) => {
  const { status, stderr } = await bsonobj(['find', ...args], { input });
  expect([status, stderr]).toEqual([2, expect.stringContaining('without the []')]);
});

test('a sort by a path that no document had says so', async () => {
  const { status, stderr } = await bsonobj(['find', '--sort', '{nn: 1}'], { input });
  expect([status, stderr]).toEqual([0, expect.stringContaining('had the path "nn"')]);
});

describe('writing over an input', () => {
  test('with a projection document keeps the other fields', async () => {
    const file = fileOf('p.bson', input);
    expect((await bsonobj(['find', file, '--fields', '{pw: 0}', '--out', file])).status).toBe(0);
    expect(readFileSync(file)).toEqual(withoutPassword);
  });

  test.each([
    ['u.gz', input, true],
    ['u.bson', input, true],
    ['u', input, false],
    ['u.json', input, false],
    ['u.bson', '{"n":1}\n', false],
    ['u.json', '{"n":{"$numberLong":"1"}}\n', false],
    ['u.json', '[\n{"n":1}\n]\n', true],
    ['u.json', '{\n  "n": 1\n}\n', false],
    ['u.json', '{"n":1,"d":{"$date":{"$numberLong":"-1"}}}\n', false],
  ])('keeps the format of %s (case %#)', async (name, contents, isPacked) => {
    const file = fileOf(name, isPacked ? gzipSync(contents) : contents);
    expect((await bsonobj(['find', file, '--out', file])).status).toBe(0);
    expect((isPacked ? gunzipSync : Buffer.from)(readFileSync(file))).toEqual(
      Buffer.from(contents),
    );
  });

  test('also when that is standard input', () => {
    const file = fileOf('u', input);
    expect(shell('bsonobj find --out "$1" < "$1"', file).status).toBe(0);
    expect(readFileSync(file)).toEqual(input);
  });

  test('takes another format when --format names one', async () => {
    const file = fileOf('u.bson', numbered(1));
    await bsonobj(['find', file, '--format', 'relaxed', '--out', file]);
    expect(readFileSync(file, 'utf8')).toBe('{"n":1}\n');
  });

  test.each([
    [
      'an archive',
      archiveOf([
        ['a', numbered(1)],
        ['b', numbered(2)],
      ]),
      [],
    ],
    ['a misspelt field', input, ['--fields', 'n,nn']],
    ['a misspelt filter', input, ['--where', '{nn: 1}']],
  ])('is refused for %s', async (_, contents, args) => {
    const file = fileOf('d', contents);
    expect((await bsonobj(['find', file, ...args, '--out', file])).status).toBe(2);
    expect(readFileSync(file)).toEqual(contents);
  });

  test('is refused by appending, which would never end', () => {
    const file = fileOf('u.bson', input);
    expect(shell('bsonobj find "$1" >> "$1"', file).status).toBe(2);
    expect(readFileSync(file)).toEqual(input);
  });
});

describe('--out', () => {
  test.each(['o.xlsx', 'o.XML', 'o.archive', 'o.archive.gz', 'o.json.zst', 'o.tgz'])(
    '%s is refused',
    async (name) => {
      const file = scratch()(name);
      expect((await bsonobj(['find', '--out', file], { input })).status).toBe(2);
      await expect(writeDocuments([], file)).rejects.toMatchObject({ code: 'invalid-argument' });
      expect(existsSync(file)).toBe(false);
    },
  );

  test('o.csv does not get JSON', async () => {
    const file = scratch()('o.csv');
    await bsonobj(['find', '--fields', 'n', '--out', file], { input });
    expect(readFileSync(file, 'utf8')).toBe('n\r\n1\r\n');
  });

  test.each([
    '{ echo a; bsonobj find "$1" --out /dev/stdout; echo z; } > "$1.log"',
    '{ echo a; bsonobj find "$1" --out /dev/stderr 2>&1 >/dev/null; echo z; } > "$1.log"',
    '{ echo a; bsonobj find "$1" --out /dev/fd/3 3>&1 >/dev/null; echo z; } > "$1.log"',
  ])('%s', (script) => {
    const file = fileOf('p.bson', numbered(1));
    shell(script, file);
    expect(readFileSync(`${file}.log`, 'utf8')).toBe('a\n{"n":1}\nz\n');
  });

  test.runIf(process.getuid?.() === 0)('keeps the owner', async () => {
    const file = fileOf('o.json', '');
    chownSync(file, 1234, 4321);
    await bsonobj(['find', '--out', file], { input });
    expect(statSync(file)).toMatchObject({ uid: 1234, gid: 4321 });
  });

  test('takes a name of 245 bytes', async () => {
    const file = scratch()(`${'n'.repeat(240)}.bson`);
    await bsonobj(['find', '--out', file], { input });
    expect(readFileSync(file)).toEqual(input);
  });
});

describe.each(['SIGINT', 'SIGTERM'])('%s', (signal) => {
  async function interrupt(at, ...args) {
    writeFileSync(at('out.json'), 'old');
    const child = spawn(
      process.execPath,
      ['dist/cli.js', 'find', ...args, '--out', at('out.json')],
      {
        timeout: 10_000,
        killSignal: 'SIGKILL',
      },
    );
    while (!readdirSync(at()).some((name) => name.endsWith('.tmp'))) await sleep(20);
    await sleep(200);
    child.kill(signal);
    expect(await once(child, 'exit')).toEqual([null, signal]);
    expect(readFileSync(at('out.json'), 'utf8')).toBe('old');
  }

  test('ends a regex that backtracks', async () => {
    const at = scratch();
    writeFileSync(at('in'), `{s: "${'a'.repeat(44)}!"}\n`);
    await interrupt(at, at('in'), '--where', '{s: /^(a+)+$/}');
  });

  test('ends a wait on a quiet pipe, and leaves nothing', async () => {
    const at = scratch();
    execFileSync('mkfifo', [at('in')]);
    await interrupt(at, at('in'));
    expect(readdirSync(at())).toEqual(['in', 'out.json']);
  });
});

describe('what steers a terminal', () => {
  const text = '{"a\u202eb":"\u009b31m\u007f\u2066\u2028é"}\n';

  test('is escaped in the names that stats prints', async () => {
    expect((await bsonobj(['stats'], { input: text })).stdout).toContain('a\\u202eb');
  });

  test('is escaped in JSON on a terminal, and only there', async () => {
    const { stdout } = await bsonobj(['find', '-'], { input: text, isTTY: true });
    expect(stdout).toBe('{"a\\u202eb":"\\u009b31m\\u007f\\u2066\\u2028é"}\n');
    expect((await bsonobj(['find'], { input: text })).stdout).toBe(text);
  });
});

describe('a file of another kind is named', () => {
  const padded = (hex) => Buffer.concat([Buffer.from(hex, 'hex'), Buffer.alloc(4096, 7)]);
  const tar = (name) =>
    execFileSync('tar', ['-c', '-C', fileOf(name, input).slice(0, -name.length), name]);

  test.each([
    ['a tar file', () => gzipSync(tar('p.bson'))],
    ['a tar file', () => tar('a-longer-name.bson')],
    ['a zip file', () => padded('504b030414000000')],
    ['zstd', () => padded('28b52ffd04580000')],
    ['xz', () => padded('fd377a585a000004')],
    ['a WiredTiger file', () => padded('41d8010001000000')],
    ['CSV', () => 'name,city\r\nAda,Oslo\r\n'],
    ['CSV', () => '\ufeff"name";"city"\n"Ada";"Oslo"\n'],
  ])('%s (case %#)', async (kind, make) => {
    for (const command of ['find', 'validate']) {
      const { status, stderr } = await bsonobj([command], { input: make() });
      expect([status, stderr]).toEqual([1, expect.stringContaining(kind)]);
      expect(stderr).not.toContain('--max-size');
    }
  });
});

test('--where ignores the flag g, and --truncate-dates cuts a date', async () => {
  const text = '{s: "X", d: {"$date": "2021-03-05T22:00:00.1234567Z"}}';
  const args = ['find', '--where', '{s: /x/gi}'];
  expect((await bsonobj(args, { input: text })).stderr).toContain('--truncate-dates');
  expect((await bsonobj([...args, '--truncate-dates'], { input: text })).stdout).toBe(
    '{"s":"X","d":{"$date":"2021-03-05T22:00:00.123Z"}}\n',
  );
});

describe('a real pipe', () => {
  test.each(['cat', 'gzip -1 -c'])('from %s gives every document', (writer) => {
    const file = fileOf('p.bson', Buffer.concat(Array(100_000).fill(input)));
    expect(shell(`${writer} "$1" | bsonobj find --format bson | cmp - "$1"`, file).status).toBe(0);
  });

  test('gives each line as it comes, and is left at a limit', async () => {
    const child = spawn(process.execPath, ['dist/cli.js', 'find', '--limit', '2']);
    for (const line of ['{"n":1,"s":"first"}\n', '{"n":2}\n']) {
      child.stdin.write(line);
      expect(`${(await once(child.stdout, 'data'))[0]}`).toBe(line);
    }
    expect(await once(child, 'exit')).toEqual([0, null]);
  });
});
