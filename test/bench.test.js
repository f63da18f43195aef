import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { checkRow } from '../bench/calls/check.js';
import { measureRows } from '../bench/calls/measure.js';
import { reportOf } from '../bench/calls/print.js';
import { rowsOf, WITHOUT_A_ROW } from '../bench/calls/rows.js';
import { surfaceOf } from '../bench/calls/surface.js';
import { generate, order } from '../bench/collections.js';
import * as main from '../src/index.js';
import * as node from '../src/node.js';

const lib = { ...main, ...node };
const rows = rowsOf(lib);
const surface = surfaceOf(lib);
const excused = Object.values(WITHOUT_A_ROW).flat();

const declarations = readdirSync('dist/types', { recursive: true })
  .filter((file) => file.endsWith('.d.ts'))
  .map((file) => readFileSync(`dist/types/${file}`, 'utf8'))
  .join('\n');

/** A method is public when the published types offer it. */
function isPublic({ owner, member }) {
  if (owner === undefined) return true;
  const [body] = new RegExp(`declare (abstract )?class ${owner}\\b[^]*?\\n}`).exec(declarations);
  return body.split('\n').some((line) => line.replace(/^ +(static )?|[<(].*/g, '') === member);
}

/** The public calls that are not among `names`, under any name that they are inherited by. */
function callsBeyond(names) {
  const known = new Set(names.map((name) => surface.get(name)?.value));
  return [...surface]
    .filter(([, call]) => !known.has(call.value) && isPublic(call))
    .map(([name]) => name);
}

describe('the benchmark of calls', () => {
  const timed = rows.flatMap(({ call, covers = [] }) => [call, ...covers]);

  test('has a row, or a reason, for each export and public method', () => {
    expect(callsBeyond([...timed, ...excused])).toEqual([]);
  });

  test.each([
    'sortOnDisk',
    'new Code',
    'Document.wrap',
    'Document#md5',
    'ArrayBuilder#array',
    'Document#[Symbol.iterator]',
    'Long#xor',
  ])('would miss %s', (name) => {
    expect(callsBeyond([...timed, ...excused].filter((each) => each !== name))).toContain(name);
  });

  test('gives reasons only for calls that exist and have no row, and no name twice', () => {
    expect(excused.filter((name) => !surface.has(name) || timed.includes(name))).toEqual([]);
    expect(new Set(rows.map(({ name }) => name)).size).toBe(rows.length);
  });

  test('runs each row, and both sides give the same answers', async () => {
    const results = await measureRows(
      lib,
      rows,
      [generate('orders', 'customer.address.city', 6, order)],
      true,
    );
    expect(results.map(({ name }) => name)).toEqual(
      rows.filter(({ call }) => surface.has(call)).map(({ name }) => name),
    );
  });

  test.each([
    [1, 2],
    [[1], [1, 2]],
    [undefined, undefined],
    [main.Document.from({ a: 1 }), { a: 2 }],
    [main.Document.from({ a: 1 }), main.serialize({ b: 1 })],
    [main.Long.MAX_VALUE, 2n ** 63n - 2n],
  ])('refuses the answers %s and %s', async (ours, theirs) => {
    const row = { name: 'some', ours: () => ours, peer: () => theirs };
    await expect(checkRow(lib, row, [{}])).rejects.toThrow('The row "some" fails its check');
  });

  test.each([false, true])(
    'gives the time of one call of each side; awaited: %s',
    async (isAwaited) => {
      let now = 0;
      const clock = vi.spyOn(performance, 'now').mockImplementation(() => now);
      const taking = (milliseconds) => () => {
        const pass = () => {
          now += milliseconds;
          return true;
        };
        return isAwaited ? new Promise(setImmediate).then(pass) : pass();
      };
      const row = {
        name: 'diff',
        call: 'diff',
        inputs: () => [1, 2],
        ours: taking(1),
        peer: taking(3),
        isAwaited,
      };
      const results = await measureRows(lib, [row], [], false).finally(() => clock.mockRestore());
      expect(results).toEqual([{ name: 'diff', collection: 'mixed', ours: 1e6, peer: 3e6 }]);
    },
  );

  test('reports the geometric mean, and flags a row under 0.9×', () => {
    const some = ['level', 'slow'].map((name) => ({ name, peer() {}, isPerCollection: true }));
    const result = (name, collection, peer) => ({ name, collection, ours: 100, peer });
    const now = [result('level', 'a', 50), result('level', 'b', 800), result('slow', 'a', 89)];
    expect(reportOf(some, [now, [result('level', 'a', 25)]], 'v1')).toEqual({
      table: [
        ['call', 'ours', 'peer', 'at v1', 'ratio', 'a', 'b', ''],
        ['level', '100 ns', '200 ns', '0.25×', '2.00×', '0.50×', '8.00×', ''],
        ['slow', '100 ns', '89 ns', '-', '0.89×', '0.89×', '-', 'UNDER 0.9×'],
      ],
      slow: ['slow'],
    });
  });
});
