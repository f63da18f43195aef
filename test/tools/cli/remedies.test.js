import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Document, readDocuments } from 'bsonobj';
import { afterAll, expect, test } from 'vitest';
import { bsonobj } from '../../support/command.js';

const folder = mkdtempSync(join(tmpdir(), 'bsonobj-remedies-'));
afterAll(() => rmSync(folder, { recursive: true }));

const LARGE = { text: 'x'.repeat(2 ** 20) };
const FINE_DATE = '{"at":{"$date":"2024-01-01T00:00:00.0001Z"}}';

test.each([
  ['large BSON', Document.from(LARGE).objdata(), '(maxSize)', '(--max-size)'],
  ['large JSON', JSON.stringify(LARGE), '(maxSize)', '(--max-size)'],
  ['Latin-1', Buffer.from('{"a":"\xe9"}', 'latin1'), 'the encoding option', '--encoding'],
  ['a bad wrapper', '{"a":{"$oid":"x"}}', '{ keepBadWrappers: true }', '--keep-bad-wrappers'],
  ['a fine date', FINE_DATE, '{ truncateDates: true }', '--truncate-dates'],
  ['a fine date in a wrapper', FINE_DATE, '{ keepBadWrappers: true }', '--keep-bad-wrappers'],
])(
  'for %s, a program hears of its option and a person of the flag',
  async (_, data, words, flag) => {
    await expect(readDocuments([data], { maxSize: 2 ** 20 }).toArray()).rejects.toThrow(words);

    // A name may have the same words, and stays as it is.
    const file = join(folder, words);
    writeFileSync(file, data);
    const { stderr } = await bsonobj(['find', file, '--max-size', '1']);
    const [before, after] = stderr.split(`${file}: `);
    expect(before).toBe('bsonobj: ');
    expect(after).toContain(flag);
    expect(after).not.toContain(words);
  },
);

test('an update that makes a document too large names the flag', async () => {
  const arrays = Object.fromEntries(Array.from({ length: 30 }, (_, i) => [`a${i}`, []]));
  const sets = Object.keys(arrays).map((name) => `"${name}.1400000": 1`);
  const update = ['--update', `{ $set: { ${sets.join(', ')} } }`];
  const { stderr } = await bsonobj(['find', ...update], {
    input: JSON.stringify({ _id: '(maxSize)', ...arrays }),
  });
  expect(stderr).toContain('bytes (--max-size) in the document with _id: "(maxSize)"');
});

test('a table with too many columns names the flag, and the _id as it is', async () => {
  const fields = Array.from({ length: 20_000 }, (_, i) => [`f${i}`, i]);
  const input = JSON.stringify({ _id: 'a projection', ...Object.fromEntries(fields) });
  const { stderr } = await bsonobj(['find', '--format', 'csv'], { input });
  expect(stderr).toContain(
    'name some with --fields. The last was in the document with _id: "a projection"',
  );
});
