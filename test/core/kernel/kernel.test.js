import { spawnSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { styleOf } from '../../../src/core/json/print/style.js';
import { INPUT_SIZE } from '../../../src/core/kernel/layout.js';
import { kernelBinary } from '../../../src/core/kernel/load.js';
import { parseRun } from '../../../src/core/kernel/parse.js';
import { printRun } from '../../../src/core/kernel/print.js';
import { validRunEnd } from '../../../src/core/kernel/validate.js';
import { Writer } from '../../../src/core/wire/writer.js';
import { Document, documentsIn } from '../../../src/index.js';
import { compareTwins, JOBS, STYLES } from '../../fuzz/differential.js';
import { seeded } from '../../fuzz/mutate.js';
import { COLLECTIONS, describeWithFixtures, fixture } from '../../support/fixtures.js';
import { isKernelOn } from '../../support/kernel.js';
import { bytesOf, hex, nested, raw } from '../../support/raw.js';
import { loadTwins } from '../../support/twins.js';

const [quick, plain] = await loadTwins();
const WITHOUT_UUIDS = STYLES.filter(({ uuid }) => uuid === undefined);

// These three call the kernel alone, with nothing to fall back on.
const validates = (bytes) => validRunEnd(bytes, 0, bytes.length) === bytes.length;

function printed(bytes, options) {
  const out = new Writer();
  const isWhole =
    printRun(out, bytes, 0, bytes.length, styleOf(options).kernelFormat) === bytes.length;
  return isWhole ? Buffer.from(out.bytes.subarray(0, out.position - 1)).toString() : undefined;
}

function parsed(text) {
  const bytes = Buffer.from(text.trim());
  const run = parseRun(bytes, 0, bytes.length, false, 2 ** 28);
  return run?.end === bytes.length ? hex(run.documents) : undefined;
}

/** The kernel takes the document each way, and gives what the TypeScript gives. */
function expectTaken(bytes) {
  expect(validates(bytes)).toBe(true);
  for (const style of WITHOUT_UUIDS) {
    const text = plain.Document.wrap(bytes).jsonString(style);
    expect(printed(bytes, style)).toBe(text);
    expect(parsed(text)).toBe(hex(plain.Document.fromJSON(text)));
  }
}

function expectSame(target, input) {
  // For BSON these are the three formats, compact and indented, and `toJSON`.
  for (const variant of target === 'BSON' ? [0, 1, 2, 3, 4, 5, STYLES.length] : [0, 1, 2, 3]) {
    quick.Document.fromJSON(quick.Document.EMPTY.jsonString()).valid();
    expect(
      JOBS[target](quick, input, variant) === JOBS[target](plain, input, variant),
      hex(input.subarray(0, 99)),
    ).toBe(true);
  }
}

describe.runIf(isKernelOn)('the kernel itself', () => {
  test('takes names and strings of every length, with any character at any place', () => {
    for (let length = 0; length <= 35; length++) {
      for (const char of ['a', '"', '\\', '\n', '\x1f', '\x7f', 'é', '€', '😀']) {
        const texts = Array.from(
          { length: length + 1 },
          (_, at) => 'x'.repeat(at) + char + 'y'.repeat(length - at),
        );
        expectTaken(bytesOf(texts.map((text) => [text, raw.string(`${text}\0`)])));
      }
      expectTaken(
        bytesOf({
          b: raw.binary(
            Array.from({ length }, (_, i) => 251 - i * 7),
            128,
          ),
        }),
      );
    }
  });

  test('prints and parses doubles of every exponent as JavaScript does', () => {
    const random = seeded(3);
    const view = new DataView(new ArrayBuffer(8));
    for (let exponent = 0n; exponent < 2047n; exponent++) {
      const fractions = [
        0n,
        1n,
        2n ** 52n - 1n,
        ...Array.from({ length: 12 }, () => BigInt(random(2 ** 26)) * BigInt(random(2 ** 26))),
      ];
      const numbers = fractions.map((fraction) => {
        view.setBigUint64(0, (exponent << 52n) | fraction);
        return view.getFloat64(0);
      });
      const bytes = bytesOf({ v: raw.array(...numbers.map(raw.double)) });
      expect(printed(bytes, { format: 'plain' })).toBe(JSON.stringify({ v: numbers }));
      expect(printed(bytes)).toBe(plain.Document.wrap(bytes).jsonString());
      // The shortest digits of a large integer can be exactly a tie, which the kernel may decline.
      for (const digits of numbers[1] > 2 ** 53 && numbers[1] < 1e40
        ? [16, 25]
        : [undefined, 16, 25]) {
        expect(parsed(`{"v":[${numbers.map((number) => number.toExponential(digits))}]}`)).toBe(
          hex(bytes),
        );
      }
    }
  });

  test('takes each date of the years 0 to 9999 as Date does', () => {
    const dates = fc.date({
      min: new Date('0000-01-01T00:00:00Z'),
      max: new Date('9999-12-31T23:59:59.999Z'),
      noInvalidDate: true,
    });
    fc.assert(
      fc.property(dates, fc.constantFrom('Z', '+05:30', '-0800'), (date, zone) => {
        expect(printed(bytesOf({ d: raw.date(date.getTime()) }), { format: 'plain' })).toBe(
          JSON.stringify({ d: date }),
        );
        const text = date.toISOString().replace('Z', zone);
        expect(parsed(`{"d":{"$date":"${text}"}}`)).toBe(
          hex(bytesOf({ d: raw.date(Date.parse(text)) })),
        );
      }),
      { numRuns: 5000 },
    );
  });

  test('takes the edges of each type', () => {
    const values = [
      ...[0, -1, 9, 10, 99_999_999, 1e8, 2 ** 31 - 1, -(2 ** 31)].map(raw.int32),
      ...[2n ** 31n, 10n ** 16n, 2n ** 63n - 1n, -(2n ** 63n)].map(raw.int64),
      ...[
        -0,
        Number.NaN,
        1 / 0,
        -1 / 0,
        1e-7,
        1e-6,
        1e15,
        1e16,
        1e21,
        5e-324,
        Number.MAX_VALUE,
      ].map(raw.double),
      ...[
        [0, 0],
        [110, -2],
        [-5, -7],
        [1, 3],
        [2n ** 63n - 1n, -30],
      ].map((parts) => raw.decimal(...parts)),
      raw.timestamp(2 ** 32 - 1, 0),
      raw.date(-1),
      raw.document({ $ref: raw.string('c'), $v: raw.null }),
    ];
    for (const v of values) expectTaken(bytesOf({ v }));
  });

  test('is under 12 kB, gzipped', () => {
    expect(gzipSync(kernelBinary()).length).toBeLessThan(12_000);
  });

  describeWithFixtures('takes every document of the exports', () => {
    test.each(COLLECTIONS)('%s', (name) => {
      const dump = fixture(`exports/${name}.bson`);
      expectTaken(dump.subarray(0, dump.readInt32LE(0)));
      expect(validates(dump)).toBe(true);
      expect(parsed(fixture(`exports/${name}.json`).toString())).toBe(hex(dump));
      const docs = Array.from(documentsIn(dump), (doc) => plain.Document.wrap(doc.objdata()));
      for (const style of WITHOUT_UUIDS) {
        expect(printed(dump, style)).toBe(docs.map((doc) => doc.jsonString(style)).join('\n'));
      }
      expect(parsed(docs.map((doc) => doc.jsonString('canonical', true)).join('\n'))).toBe(
        hex(dump),
      );
    });
  });
});

describe('both paths give the same', () => {
  test('for each pair of bytes before a continuation, at each place in a vector', () => {
    const edges = [
      0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0, 0xc1, 0xc2, 0xdf, 0xe0, 0xe1, 0xed, 0xef,
      0xf0, 0xf4, 0xf5, 0xff,
    ];
    for (const [first, second] of edges.flatMap((a) => edges.map((b) => [a, b]))) {
      for (const [place, rest] of [
        [0, 0],
        [13, 2],
        [14, 0],
        [14, 1],
        [15, 0],
        [15, 1],
        [15, 2],
        [16, 2],
      ]) {
        const text = Buffer.from([
          ...Buffer.alloc(place, 'a'),
          first,
          second,
          ...Buffer.alloc(rest, 0x80),
        ]);
        expectSame('BSON', bytesOf({ s: raw.string(text) }));
        expectSame('text', Buffer.concat([Buffer.from('{"'), text, Buffer.from('":1}')]));
      }
    }
  });

  test.each([199, 200, 201, 202, 1000, 1001])('%d levels deep', (levels) => {
    expectSame('BSON', nested(levels));
    expectSame('text', Buffer.from(`${'{"a":'.repeat(levels)}1${'}'.repeat(levels)}`));
  });

  test.each([-1, 0, 1])('%d bytes past the kernel’s input', (extra) => {
    const size = INPUT_SIZE + extra;
    for (const char of ['a', '\x01'])
      expectSame('BSON', bytesOf({ s: raw.string(char.repeat(size - 13)) }));
    expectSame('BSON', bytesOf({ b: raw.binary(Buffer.alloc(size - 13, 1)) }));
    expectSame('text', Buffer.from(`{"s":"${'a'.repeat(size - 8)}"}`));
    expectSame(
      'text',
      Buffer.from(`{"s":"${'€'.repeat(Math.floor(INPUT_SIZE / 3) + extra - 8)}"}`),
    );
  });

  test('when the output outgrows the kernel’s', () => {
    expectSame('text', Buffer.from(`{"a":[${'1,'.repeat(1e6)}1]}`));
    expectSame('BSON', bytesOf(Array(700_000).fill(['', raw.int32(1)])));
    expectSame('BSON', bytesOf({ s: raw.string(`é${'\x01'.repeat(1e6)}`) }));
  });

  test('for a stream of long lines that ends in a fault', async () => {
    const lines = `{"a":"é😀"}\n`.repeat(30_000) + `{"a":"é😀"} `.repeat(30_000);
    const input = Buffer.from(`${lines}{"a":}`);
    expect(await JOBS.stream(quick, input)).toBe(await JOBS.stream(plain, input));
  });

  test('for mutated input', async () => {
    const { counts, faults } = await compareTwins([quick, plain], 1, (count) => count < 30_000);
    expect(faults).toEqual([]);
    expect(counts.accepted).toBeGreaterThan(5000);
  });
});

test('no result is a view of the kernel’s memory', () => {
  const doc = Document.fromJSON('{"s":"first"}');
  Document.fromJSON('{"s":"other"}');
  expect([doc.get('s'), doc.objdata().buffer.byteLength < INPUT_SIZE]).toEqual(['first', true]);
});

describe.runIf(isKernelOn)('in a process of its own', () => {
  const program = (count) => `let started = 0;
    WebAssembly.Instance = new Proxy(WebAssembly.Instance, { construct(Real, args) {
      const instance = new Real(...args);
      // The long package has a small module of its own.
      if ('countBytes' in instance.exports) started++;
      return instance;
    } });
    const { Document } = await import('bsonobj');
    let text = '{"n":1.5}';
    for (let i = 0; i < ${count}; i++) text = Document.fromJSON(text).jsonString();
    console.log(started, text);`;
  const run = (setUp, input) =>
    spawnSync('sh', ['-c', `${setUp}; "$0" --input-type=module`, process.execPath], {
      input,
      encoding: 'utf8',
    }).stdout;

  test('it starts only when there is work for it', () => {
    expect([run(':', program(20)), run(':', program(5000))]).toEqual([
      '0 {"n":1.5}\n',
      '1 {"n":1.5}\n',
    ]);
  });

  test.runIf(process.platform === 'linux' && process.version.startsWith('v20.'))(
    'it is left out where its memory cannot be had',
    () => {
      expect(run('ulimit -v 3000000', program(5000))).toBe('0 {"n":1.5}\n');
    },
  );
});
