import { readFileSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { serialize } from 'bson';
import { expect, test } from 'vitest';
import { archiveOf } from '../../support/archive.js';
import { bsonobj } from '../../support/command.js';
import { scratch } from '../../support/streams.js';

async function diff(a, b, args = [], options = {}) {
  const at = scratch();
  writeFileSync(at('a'), a);
  writeFileSync(at('b'), b);
  const result = await bsonobj(['diff', at('a'), at('b'), ...args], options);
  const found = options.isTTY
    ? []
    : result.stdout
        .split('\n')
        .filter(Boolean)
        .map((line) => JSON.parse(line));
  return { ...result, found };
}

test('documents are paired in any order and format', async () => {
  const packed = gzipSync(Buffer.concat([serialize({ _id: 2 }), serialize({ _id: 1, a: 'x' })]));
  expect(await diff('[{"_id": 1, "a": "x"}, {"_id": 2}]', packed)).toMatchObject({
    status: 0,
    stdout: '',
    stderr: '',
  });
});

test('those added, removed and changed are given, with the paths', async () => {
  const { status, found } = await diff(
    '{_id: 3, a: {n: 1}, b: 1} {_id: 1} {_id: 4, n: 1}',
    '{_id: 2} {_id: 3, a: {n: 2}, c: 1} {_id: 4, n: Long(1)}',
  );
  expect(status).toBe(1);
  expect(found).toEqual([
    { kind: 'removed', key: 1, document: { _id: 1 } },
    { kind: 'added', key: 2, document: { _id: 2 } },
    {
      kind: 'changed',
      key: 3,
      changes: [
        { kind: 'changed', path: ['a', 'n'], before: 1, after: 2 },
        { kind: 'removed', path: ['b'], before: 1 },
        { kind: 'added', path: ['c'], after: 1 },
      ],
    },
    {
      kind: 'changed',
      key: 4,
      changes: [{ kind: 'changed', path: ['n'], before: 1, after: 1, types: ['int', 'long'] }],
    },
  ]);
});

test('--key pairs by other paths, and --fields and --where narrow what is compared', async () => {
  const [a, b] = [
    '{_id: 1, k: {x: 1}, y: 1, at: 1} {_id: 2, k: {x: 1}, y: 2}',
    '{_id: 9, k: {x: 1}, y: 1, at: 2}',
  ];
  const { found } = await diff(a, b, ['--key', 'k.x,y', '--fields', '-_id,-at']);
  expect(found).toMatchObject([{ kind: 'removed', key: { 'k.x': 1, y: 2 } }]);
  expect((await diff(a, b, ['--key', 'y', '--fields', 'k', '--where', '{y: 1}'])).status).toBe(0);
});

test('a repeated or missing key is reported, and the rest compared', async () => {
  const { status, stderr, found } = await diff('{_id: 1} {a: 1} {_id: 1.0} {_id: 2}', '{_id: 1}');
  expect([status, found.map(({ key }) => key)]).toEqual([2, [2]]);
  expect(stderr).toMatch(
    /a: Document 2 has no "_id"\n.*a: 2 documents have the key 1 \(documents 1, 3\)\n.*4 documents could not be compared/,
  );
});

test('trouble is 2, never 1', async () => {
  expect((await diff('{_id: 1', '{_id: 1}')).status).toBe(2);
  expect((await bsonobj(['diff', 'one'])).status).toBe(2);
});

test('the collections of two dumps are compared each with its own', async () => {
  const one = serialize({ _id: 1 });
  const a = archiveOf([
    ['x', one],
    ['y', one],
  ]);
  expect((await diff(a, archiveOf([['y', one], ['x']]))).found).toMatchObject([
    { kind: 'removed', collection: 'db.x', key: 1 },
  ]);
  expect((await diff(a, one, ['--collection', 'db.y'])).status).toBe(0);
});

test('inputs larger than memory are paired', async () => {
  const all = Array.from({ length: 30_000 }, (_, i) => `{"_id":${i},"n":0}`);
  const { found } = await diff(
    all.join('\n'),
    all.with(12_345, '{"_id":12345,"n":1}').reverse().join('\n'),
    ['--memory', '1'],
  );
  expect(found).toMatchObject([{ kind: 'changed', key: 12_345 }]);
});

test('a terminal gets marks, colour and a sum', async () => {
  const sides = ['{_id: 1, a: 1, b: 1} {_id: 3}', '{_id: 1, a: "1"} {_id: 2} {_id: 3}'];
  expect((await diff(...sides, [], { isTTY: true })).stdout).toBe(
    '~ 1\n    a: 1 → "1"\n    b: removed 1\n+ 2\n1 added, 0 removed, 1 changed, 1 same\n',
  );
  expect((await diff(...sides, [], { isTTY: true, env: {} })).stdout).toContain(
    '\x1b[32m+ 2\x1b[0m',
  );
});

test.each([
  ['diff', '-'],
  ['count', '--by', 'a'],
])('%s does not write over its input', async (command, ...args) => {
  const file = scratch()('a.json');
  writeFileSync(file, '{"_id":1}');
  expect((await bsonobj([command, file, ...args, '--out', file])).status).toBe(2);
  expect(readFileSync(file, 'utf8')).toBe('{"_id":1}');
});

test.each([
  ['--fields', 'nn'],
  ['--where', '{nn: 1}'],
])('a slip in %s does not pass for no difference', async (...args) => {
  expect(await diff('{_id: 1, n: 1}', '{_id: 1, n: 2}', args)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('"nn"'),
  });
});

test('an archive from a pipe is not taken for one collection', async () => {
  const input = archiveOf([
    ['x', serialize({ _id: 1 })],
    ['y', serialize({ _id: 1 })],
  ]);
  const file = scratch()('a');
  writeFileSync(file, input);
  expect((await bsonobj(['diff', '-', file], { input })).stderr).toContain(
    '--input-format archive',
  );
  expect((await bsonobj(['diff', '-', file, '--input-format', 'archive'], { input })).status).toBe(
    0,
  );
});
