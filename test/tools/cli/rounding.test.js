import fc from 'fast-check';
import { expect, test } from 'vitest';
import { openDocuments } from '../../../src/node.js';
import { bsonobj } from '../../support/command.js';
import { filesOf } from '../../support/streams.js';

/** The value of a decimal text, and the place of its last digit, in units of 10^-500. */
function exactly(text) {
  const [, whole, fraction = '', power = 0] = /(\d+)(?:\.(\d+))?(?:e(.+))?/.exec(text);
  const unit = 10n ** BigInt(500 + Number(power) - fraction.length);
  return [BigInt(whole + fraction) * unit, unit];
}

/** It is neither the shortest text of its double, nor within half a last digit of that. */
function isRounded(text) {
  const [value, unit] = exactly(text);
  const [[shortest], [stored]] = [undefined, 100].map((digits) =>
    exactly(Number(text).toExponential(digits)),
  );
  const gap = 2n * (stored - value);
  return value !== shortest && (gap < -unit || gap >= unit);
}

const double = fc.oneof(
  ...[
    [1e-20, 1e25],
    [5e-324, 1e-300],
  ].map(([min, max]) => fc.double({ min, max, noNaN: true })),
);
const numbers = fc.oneof(
  double.map((value) => value.toExponential()),
  fc
    .tuple(double, fc.integer({ min: 14, max: 30 }))
    .map(([value, digits]) => value.toExponential(digits)),
  fc
    .tuple(double, fc.stringMatching(/^0{0,9}\d$/))
    .map(([value, more]) => value.toExponential(14).replace('e', `${more}e`)),
  fc.bigInt(2n ** 63n, 2n ** 70n).map(String),
);

test('every number that loses digits is counted, and no other', () =>
  fc.assert(
    fc.asyncProperty(fc.array(numbers, { minLength: 100, maxLength: 200 }), async (texts) => {
      const count = texts.filter(isRounded).length;
      // The kernel takes JSON, and leaves a name without quotes to the other parser.
      for (const name of ['"n"', 'n']) {
        const input = texts.map((text, at) => `{${name}:${at % 2 ? '-' : ''}${text}}\n`).join('');
        const { stderr } = await bsonobj(['count'], { input });
        expect(Number(/Rounded (\d+)/.exec(stderr)?.[1] ?? 0)).toBe(count);
      }
    }),
    { numRuns: 40 },
  ));

const IDS = '{"id":18143190634503335140}\n{"id":18143190634503335141}\n';

test.each([['find'], ['count', '--by', 'id'], ['stats'], ['list'], ['find', '--format', 'csv']])(
  '%s says so in its last line',
  async (...args) => {
    const { stderr, status } = await bsonobj([...args, filesOf({ in: IDS })('in')]);
    expect([stderr, status]).toEqual(['bsonobj: Rounded 2 numbers to fit a double\n', 0]);
  },
);

test('threads count them too, and each date that is truncated', async () => {
  const dates =
    '{"a":{"$date":"2024-01-01T00:00:00.0001Z"},"b":ISODate("2024-01-01T00:00:00.1230Z"),"c":ISODate("2024-01-01T00:00:00.12301Z")}\n';
  const path = filesOf({ in: (IDS.repeat(50) + dates).repeat(1500) })('in');
  const { stderr } = await bsonobj(['count', path, '--threads', '2', '--truncate-dates']);
  expect(stderr).toMatch(/Rounded 150,000 numbers.*\n.*Truncated 3,000 dates/);
});

test('a program hears of them', async () => {
  const notices = [];
  await openDocuments(filesOf({ in: IDS })('in'), {
    onNotice: (text) => notices.push(text),
  }).toArray();
  expect(notices).toEqual(['Rounded 2 numbers to fit a double']);
});
