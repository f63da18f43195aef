import { expect, test } from 'vitest';
import { bsonobj } from '../../support/command.js';

async function counts(input, ...args) {
  const { stdout, status } = await bsonobj(['count', '--by', ...args], { input });
  expect(status).toBe(0);
  return stdout
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line))
    .map(({ value, count }) => [value, count]);
}

test('the most frequent come first, by the server’s equality', async () => {
  const input =
    '{a: 1} {a: 1.0} {a: Long(1)} {a: Decimal128("1.00")} {a: "1"} {} {a: null} {a: {x: 1}}';
  expect(await counts(input, 'a')).toEqual([
    [1, 4],
    [null, 2],
    ['1', 1],
    [{ x: 1 }, 1],
  ]);
  expect(await counts(input, 'a', '--limit', '1', '--where', '{a: {$ne: 1}}')).toEqual([[null, 2]]);
  expect((await bsonobj(['count', '--by', 'op'], { input: '{op: "i"}' })).stdout).toBe(
    '{"value":"i","count":1}\n',
  );
  expect((await bsonobj(['count', '--where', '{a: 1}'], { input })).stdout).toBe('4\n');
});

test('each item of an array counts by itself', async () => {
  expect(await counts('{a: [1, 2, 2, [3]]} {a: 2} {a: []}', 'a')).toEqual([
    [2, 3],
    [null, 1],
    [1, 1],
    [[3], 1],
  ]);
  expect(await counts('{a: [{b: [1, 2]}, {b: 1}, {}]}', 'a[].b')).toEqual([
    [1, 2],
    [null, 1],
    [2, 1],
  ]);
  expect(await counts('{a: [5, 6]} {a: [7, 6]}', 'a.1')).toEqual([[6, 2]]);
});

test('paths under one array stay paired, and those under two are crossed', async () => {
  const input = '{s: [{x: 1, y: 2}, {x: 3, y: 4}], t: ["p", "q"]}';
  const values = async (by) =>
    (await counts(input, by)).map(([value]) => Object.values(value).join(''));
  expect(await values('s.x,s.y')).toEqual(['12', '34']);
  expect(await values('t,s.x')).toEqual(['p1', 'p3', 'q1', 'q3']);
  expect((await counts(input, 't,s.x'))[0]).toEqual([{ t: 'p', 's.x': 1 }, 1]);
  const many = Array.from({ length: 1000 }, () => 0);
  const crossed = await bsonobj(['count', '--by', 'a,b'], {
    input: JSON.stringify({ a: many, b: many }),
  });
  expect([crossed.status, crossed.stderr]).toEqual([
    1,
    expect.stringContaining('different arrays'),
  ]);
});

test('more values than fit in memory are counted exactly', async () => {
  const input = Array.from({ length: 50_000 }, (_, i) => `{"a":${i % 40_000}}`).join('\n');
  const found = await counts(input, 'a', '--memory', '1');
  expect(found).toEqual(Array.from({ length: 40_000 }, (_, i) => [i, i < 10_000 ? 2 : 1]));
});

test('a terminal gets bars, and a table can be asked for', async () => {
  const input = '{a: "x"} {a: "x"} {a: "x"} {a: "\\u001b"}';
  const { stdout } = await bsonobj(['count', '-', '--by', 'a'], { input, isTTY: true });
  expect(stdout.split('\n')).toEqual([
    'a         count  share',
    `"x"           3  75.0%  ${'█'.repeat(40)}`,
    `"\\u001b"      1  25.0%  ${'█'.repeat(13)}▍`,
    '',
  ]);
  expect(
    (await bsonobj(['count', '--by', 'a', '--limit', '1', '--format', 'csv'], { input })).stdout,
  ).toBe('value,count\r\nx,3\r\n');
});

test('a path that no document has is named', async () => {
  expect((await bsonobj(['count', '--by', 'b'], { input: '{a: 1}' })).stderr).toContain(
    '--by: no document had the path "b"',
  );
});

test('stats takes a filter', async () => {
  const { stdout } = await bsonobj(['stats', '--where', '{a: 1}'], { input: '{a: 1} {b: 2}' });
  expect(stdout).toMatch(/1 document, 12 bytes[^b]*bytes +share\na +int/);
  expect(stdout).not.toMatch(/^b/m);
});
