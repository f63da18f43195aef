import { readFileSync, writeFileSync } from 'node:fs';
import { BSONRegExp, Code, serialize } from 'bson';
import { describe, expect, test } from 'vitest';
import { bsonobj } from '../../support/command.js';
import { scratch } from '../../support/streams.js';

/** The bytes of a document, with an invalid one for each `~`. */
const spoilt = (value) => serialize(value).map((byte) => (byte === 0x7e ? 0xff : byte));
const input = Buffer.concat([serialize({ n: 1 }), spoilt({ s: 'a~b' }), serialize({ n: 3 })]);

describe('a bad string', () => {
  test('stops the run, with both ways on', async () => {
    const { status, stderr } = await bsonobj(['find'], { input });
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/document 2, path "s".*--skip-bad.*--replace-invalid-utf8/),
    ]);
  });

  test('is left out by --skip-bad', async () => {
    expect(await bsonobj(['find', '--skip-bad'], { input })).toMatchObject({
      status: 0,
      stdout: '{"n":1}\n{"n":3}\n',
      stderr: expect.stringMatching(
        /document 2, path "s".*\nbsonobj: Skipped 1 damaged part: 16 bytes\n$/,
      ),
    });
  });

  test('is mended by --replace-invalid-utf8, wherever it is', async () => {
    const shaped = (c) => ({
      [`k${c}`]: [{ s: c }],
      r: new BSONRegExp(c),
      c: new Code(c, { v: c }),
      n: 1,
    });
    const { bytes, stderr } = await bsonobj(
      ['find', '--replace-invalid-utf8', '--format', 'bson'],
      { input: spoilt(shaped('~')) },
    );
    expect([bytes, stderr]).toEqual([
      serialize(shaped('\ufffd')),
      'bsonobj: Replaced invalid UTF-8 in 5 places\n',
    ]);
    expect(
      (await bsonobj(['count', '--replace-invalid-utf8', '--where', '{s: /^a.b/}'], { input }))
        .stdout,
    ).toBe('1\n');
  });

  test('is mended before the filter sees it', async () => {
    const args = ['count', '--replace-invalid-utf8', '--where', '{s: "a\ufffdb"}'];
    expect((await bsonobj(args, { input })).stdout).toBe('1\n');
  });

  test('is mended in text too, however that is cut', async () => {
    const text = Buffer.concat([
      Buffer.from('{"s":"😀é'),
      Buffer.of(0xe9),
      Buffer.from('"}\n{"s":"€"}'),
    ]);
    for (let cut = 1; cut < text.length; cut++) {
      const chunks = (async function* () {
        yield* [text.subarray(0, cut), text.subarray(cut)];
      })();
      expect(await bsonobj(['find', '--replace-invalid-utf8'], { input: chunks })).toMatchObject({
        stdout: '{"s":"😀é\ufffd"}\n{"s":"€"}\n',
        stderr: 'bsonobj: Replaced invalid UTF-8 in 1 place\n',
      });
    }
  });
});

test('--skip-bad saves what a cut file holds, and what follows a lost length', async () => {
  expect(await bsonobj(['count', '--skip-bad'], { input: input.subarray(0, -3) })).toMatchObject({
    status: 0,
    stdout: '1\n',
    stderr: expect.stringContaining('Skipped 2 damaged parts: 25 bytes'),
  });
  const lost = Buffer.concat([serialize({ n: 1 }), Buffer.alloc(8), serialize({ n: 2 })]);
  expect((await bsonobj(['count', '--skip-bad'], { input: lost })).stdout).toBe('2\n');
});

describe('--update', () => {
  const find = (text, ...args) => bsonobj(['find', ...args], { input: text });

  test('comes after the filter and the sort, and before the fields', async () => {
    const args = [
      '--where',
      '{a: 2}',
      '--sort',
      '{n: -1}',
      '--update',
      '{$set: {"a.$": 0, m: 1}, $unset: {n: 1}}',
      '--fields',
      'a,m,n',
    ];
    expect(await find('{n: 1, a: [2]} {n: 2, a: [1, 2]} {n: 3}', ...args)).toMatchObject({
      stdout: '{"a":[1,0],"m":1}\n{"a":[0],"m":1}\n',
      stderr: '',
    });
  });

  test('names the document that it does not fit, and a path that masks nothing', async () => {
    expect(await find('{_id: 7, n: "x"}', '--update', '{$inc: {n: 1}}')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/_id: 7.*path "n"/),
    });
    expect(
      (await find('{s: [{token: 1}]}', '--update', '{$unset: {"s.token": 1}}')).stderr,
    ).toContain('no document had the path "s.token"');
    expect((await find('{}', '--update', '{n: 1}')).status).toBe(2);
  });

  test('with --update-where, changes some and keeps the rest', async () => {
    expect(
      await find(
        '{a: [1, 2]} {a: 3}',
        '--update-where',
        '{a: 2}',
        '--update',
        '{$inc: {"a.$": 5}}',
      ),
    ).toMatchObject({
      stdout: '{"a":[1,7]}\n{"a":3}\n',
      stderr: '',
    });
  });

  test.each([
    ['--where', '{n: 1}'],
    ['--limit', '1'],
    ['--skip', '1'],
  ])('with %s, does not cost a file its other documents', async (...args) => {
    const file = scratch()('a.json');
    writeFileSync(file, '{"n":1}\n{"n":2}\n');
    expect(
      (await find('', file, ...args, '--update', '{$set: {m: 1}}', '--out', file)).status,
    ).toBe(2);
    expect(readFileSync(file, 'utf8')).toBe('{"n":1}\n{"n":2}\n');
  });
});

test('a path of --where that no document has is named when nothing matches', async () => {
  const complaint = async (where) =>
    (await bsonobj(['count', '--where', where], { input: '{n: 1}' })).stderr;
  expect(await complaint('{m: 1}')).toContain('--where: no document had the path "m"');
  expect([await complaint('{m: null}'), await complaint('{n: 2}')]).toEqual(['', '']);
});

test('--uuid prints a legacy UUID in its own byte order', async () => {
  const { stdout } = await bsonobj(['find', '--uuid', 'java', '--format', 'plain'], {
    input: '{u: HexData(3, "7766554433221100ffeeddccbbaa9988")}',
  });
  expect(stdout).toBe('{"u":"00112233-4455-6677-8899-aabbccddeeff"}\n');
});

test('colour is for a terminal that has not refused it', async () => {
  const shown = async (options) =>
    (await bsonobj(['find', '-'], { input: '{"a":"1:"}', ...options })).stdout;
  expect(await shown({ isTTY: true, env: {} })).toBe('{\x1b[36m"a"\x1b[0m:\x1b[32m"1:"\x1b[0m}\n');
  for (const options of [{ isTTY: true }, { isTTY: true, env: { TERM: 'dumb' } }, { env: {} }])
    expect(await shown(options)).toBe('{"a":"1:"}\n');
});

test.each(['list', 'find', 'count', 'diff', 'stats', 'validate'])(
  '%s takes each option that its help names',
  async (command) => {
    const { stdout } = await bsonobj([command, '--help']);
    expect(stdout).toContain(`Usage: bsonobj ${command} `);
    const flags = stdout.match(/(?<=^ {2})--[\w-]+/gm);
    expect(flags.length).toBeGreaterThan(8);
    for (const flag of flags)
      expect((await bsonobj([command, flag])).stderr).not.toContain('Unknown');
  },
);
