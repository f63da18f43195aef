// Inputs that could cost more than their size. Each case takes a size and gives `[run, result]`: the
// job, and what it must return. `size` is the N at which the benchmark starts; `huge` is one at which
// a cost that grew as the square would take minutes, and `test/costs.test.js` runs that.
//
// As a program: node bench/costs.js NAME SIZE… prints the milliseconds of a run at each size.

import { deepStrictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { createCipheriv } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import * as lib from 'bsonobj';
import { list } from './collections.js';
import { DUMP_COSTS } from './dump-costs.js';
import { median } from './measure.js';

const { BSONRegExp, compileFilter, Document, readDocuments, sortDocuments } = lib;

const fields = (n, value) => new Map(list(n, (i) => [`f${i}`, value(i)]));
const wide = (n) => Document.from(fields(n, (i) => i));
const nest = (n, wrap, inner) => list(n, () => 0).reduce(wrap, inner);
const failures = (elements) => elements.filter((e) => e.as('number', 0).error.path).length;

function codeOf(action) {
  try {
    action();
  } catch (error) {
    return error.code;
  }
}

function updating(update, before, after) {
  const [apply, doc, wanted] = [
    lib.compileUpdate(update),
    Document.from(before),
    Document.from(after),
  ];
  return [() => apply(doc).woEqual(wanted), true];
}

function refusing($regex) {
  return [() => codeOf(() => compileFilter({ a: { $regex } })), 'invalid-query'];
}

function matching(filter, value, result) {
  const doc = Document.from(value);
  return [() => compileFilter(filter)(doc), result];
}

function badLines(n, line, last = '') {
  const text = `${line}\n`.repeat(n) + last;
  const run = async () => {
    let errors = 0;
    for await (const _ of readDocuments(text, { onError: () => errors++ }).batches());
    return errors;
  };
  return [run, n];
}

function filler(n, line) {
  const chunk = Buffer.from(line.repeat(65_536 / line.length));
  const run = async () => {
    let count = 0;
    // Text that was held would run into the limit, which is eight times `maxSize`.
    for await (const _ of readDocuments(['{}\n', ...list(n, () => chunk), '{}'], { maxSize: 99 })) {
      count++;
    }
    return count;
  };
  return [run, 2];
}

/** Recovers from `n` kB of BSON that `fill` makes, among which no document is whole. */
function searching(n, fill) {
  const bytes = fill(Buffer.alloc(1000 * n));
  const run = () => readDocuments(bytes, { format: 'bson', onError() {} }).toArray();
  return [async () => (await run()).length, 0];
}

/** Every 16 bytes, a document starts whose one string runs to the end, and is no UTF-8. */
function falseHeaders(bytes) {
  for (let at = 0; at + 32 <= bytes.length; at += 16) {
    bytes.writeInt32LE(bytes.length - at, at);
    bytes.write('\x02s\0', at + 4, 'latin1');
    bytes.writeInt32LE(bytes.length - at - 12, at + 7);
    bytes.fill(0xff, at + 11, at + 16);
  }
  return bytes;
}

function noise(bytes, mask) {
  return createCipheriv('aes-128-ctr', Buffer.alloc(16), Buffer.alloc(16))
    .update(bytes)
    .map((byte, at) => byte & mask(at));
}

const COMMAND = fileURLToPath(new URL('cli.js', import.meta.resolve('bsonobj')));

export const COSTS = {
  ...DUMP_COSTS,
  'uniqueNames of many fields': {
    size: 20_000,
    huge: 300_000,
    make(n) {
      const doc = wide(n);
      return [() => doc.valid({ uniqueNames: true }), true];
    },
  },
  'recovery from noise': {
    size: 1000,
    huge: 40_000,
    make: (n) => searching(n, (bytes) => noise(bytes, () => 0xff)),
  },
  'recovery from noise that is full of lengths': {
    size: 200,
    huge: 4000,
    make: (n) => searching(n, (bytes) => noise(bytes, (at) => [0xff, 0xff, 0x03, 0, 0x0f][at % 5])),
  },
  'recovery from false headers of long strings': {
    size: 400,
    huge: 16_000,
    make: (n) => searching(n, falseHeaders),
  },
  'a collated $in of descending strings': {
    size: 30_000,
    huge: 600_000,
    make(n) {
      const $in = list(n, (i) => `${1e7 - i}`);
      const collation = { locale: 'en', strength: 2 };
      const doc = Document.from({ a: $in.at(-1) });
      return [() => compileFilter({ a: { $in } }, { collation })(doc), true];
    },
  },
  'errors of each item': {
    size: 2000,
    huge: 100_000,
    make(n) {
      const array = Document.from({ a: list(n, () => null) }).getObjectField('a');
      return [() => failures(array.elems()), n];
    },
  },
  'errors of each dotted field': {
    size: 2000,
    huge: 100_000,
    make(n) {
      const doc = Document.from({ a: list(n, (i) => ({ b: `s${i}` })) });
      return [() => failures(doc.getFieldsDotted('a.b')), n];
    },
  },
  $all: {
    size: 2000,
    huge: 200_000,
    make: (n) => matching({ a: { $all: list(n, (i) => i) } }, { a: list(n, (i) => i) }, true),
  },
  'a filter of many fields': {
    size: 3000,
    huge: 150_000,
    make: (n) => matching(wide(n), wide(n), true),
  },
  'a sort of many fields': {
    size: 3000,
    huge: 150_000,
    make(n) {
      const [docs, spec] = [[wide(n), wide(n)], fields(n, () => 1)];
      return [() => sortDocuments(docs, spec).length, 2];
    },
  },
  ...Object.fromEntries(
    Object.entries({
      extractFields: (doc) => doc.extractFields(doc).woEqual(doc),
      extractFieldsUnDotted: (doc) => doc.extractFieldsUnDotted(doc).nFields() === doc.nFields(),
      woSortOrder: (doc) => doc.woSortOrder(doc, doc) === 0,
    }).map(([name, job]) => [
      name,
      { size: 3000, huge: 150_000, make: (n) => [job.bind(null, wide(n)), true] },
    ]),
  ),
  'an update of many fields': {
    size: 3000,
    huge: 150_000,
    make: (n) =>
      updating(
        { $inc: fields(n, () => 1) },
        wide(n),
        fields(n, (i) => i + 1),
      ),
  },
  '$rename of many fields': {
    size: 2000,
    huge: 150_000,
    make(n) {
      // New fields come in the order of their names.
      const renamed = (i) => `g${String(i).padStart(6, '0')}`;
      const after = new Map(list(n, (i) => [renamed(i), i]));
      return updating({ $rename: fields(n, renamed) }, wide(n), after);
    },
  },
  $addToSet: {
    size: 2000,
    huge: 200_000,
    make: (n) =>
      updating(
        { $addToSet: { a: { $each: list(n, (i) => i + n / 2) } } },
        { a: list(n, (i) => i) },
        { a: list(1.5 * n, (i) => i) },
      ),
  },
  $pullAll: {
    size: 2000,
    huge: 200_000,
    make: (n) =>
      updating(
        { $pullAll: { a: list(n, (i) => 2 * i) } },
        { a: list(n, (i) => i) },
        { a: list(n / 2, (i) => 2 * i + 1) },
      ),
  },
  'diff of many fields': {
    size: 3000,
    huge: 150_000,
    make(n) {
      const [a, b] = [wide(n), Document.from(new Map([...fields(n, () => 'x')].reverse()))];
      return [() => lib.diff(a, b).length, n + 1];
    },
  },
  'diff of a long array': {
    size: 5000,
    huge: 500_000,
    make(n) {
      const [a, b] = [0, 1].map((step) => Document.from({ a: list(n, (i) => i + step) }));
      return [() => lib.diff(a, b).length, n];
    },
  },
  'sorting by a long string and an array': {
    size: 2000,
    huge: 150_000,
    make(n) {
      const doc = Document.from({ s: 'x'.repeat(100 * n), a: list(n, (i) => i) });
      return [() => sortDocuments([doc], { s: 1, a: 1 }).length, 1];
    },
  },
  'lines that open a comment': {
    size: 2000,
    huge: 100_000,
    make: (n) => badLines(n, '{"a":1,"p":/*.log}'),
  },
  'lines that open a comment, closed at the end': {
    size: 2000,
    huge: 100_000,
    make: (n) => badLines(n, '{"a":1,"p":/*.log}', '*/ ?'),
  },
  'lines that never close': {
    size: 90,
    huge: 900,
    make: (n) => badLines(n, `{"s":[${'1,'.repeat(800)}1],"a":`),
  },
  '$regex of [': {
    size: 4000,
    huge: 400_000,
    make: (n) => refusing('['.repeat(n)),
  },
  '$regex of \\p{': {
    size: 4000,
    huge: 400_000,
    make: (n) => refusing('\\p{'.repeat(n)),
  },
  '$regex of \\p{L}': {
    size: 2000,
    huge: 200_000,
    make: (n) => refusing('\\p{L}'.repeat(n)),
  },
  // The path has n names and the document n levels, so the job itself is of size n × n.
  'a path of indexes (size: levels squared)': {
    size: 784,
    huge: 7840,
    make(n) {
      const levels = Math.round(Math.sqrt(n));
      const a = nest(levels, (inner) => [{ 0: inner }], 1);
      return matching({ [`a${'.0'.repeat(2 * levels)}`]: 2 }, { a }, false);
    },
  },
  '$elemMatch inside itself (size: levels squared)': {
    size: 200,
    huge: 2000,
    make(n) {
      const levels = Math.round(Math.sqrt(n));
      const a = nest(3 * levels, (inner) => [{ 0: inner }], 1);
      return matching(
        { a: nest(levels, (inner) => ({ $elemMatch: { '0.0.0': inner } }), 2) },
        { a },
        false,
      );
    },
  },
  'a stored regex of \\p{L}': {
    size: 20_000,
    huge: 200_000,
    make(n) {
      const doc = Document.from({ r: new BSONRegExp('\\p{L}'.repeat(n), 'u') });
      return [() => doc.get('r') instanceof BSONRegExp && doc.toString().includes('p{L}'), true];
    },
  },
  'stats of deep, long names': {
    size: 900,
    huge: 9000,
    make(n) {
      const name = 'n'.repeat(200);
      const input = lib.serialize(nest(n * 0.11, (inner) => ({ [name]: inner }), wide(n)));
      const stats = () =>
        execFileSync(process.execPath, [...process.execArgv, COMMAND, 'stats'], {
          input,
          maxBuffer: 2 ** 26,
        });
      return [() => stats().toString().match(/ int /g).length, n];
    },
  },
  'blank lines (size: 64 KiB chunks)': { size: 20, huge: 200, make: (n) => filler(n, '\n') },
  'comment lines (size: 64 KiB chunks)': {
    size: 20,
    huge: 200,
    make: (n) => filler(n, '// note\n'),
  },
};

/** The milliseconds of a case at each size, measured in a process with little memory. */
export function costsOf(name, sizes, { turns = 1, timeout = 0 } = {}) {
  const args = ['--max-old-space-size=400', fileURLToPath(import.meta.url), name, turns, ...sizes];
  return JSON.parse(execFileSync(process.execPath, args, { timeout }));
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const [name, turns, ...sizes] = process.argv.slice(2);
  const jobs = sizes.map((size) => COSTS[name].make(Number(size)));
  const times = jobs.map(() => []);
  for (let turn = 0; turn < turns; turn++) {
    for (const [index, [run, result]] of jobs.entries()) {
      // The smaller job runs as much more often, so that both pay their share of garbage collection.
      const repeats = Math.round(sizes.at(-1) / sizes[index]);
      const start = performance.now();
      for (let i = 0; i < repeats; i++) deepStrictEqual(await run(), result);
      times[index].push((performance.now() - start) / repeats);
    }
  }
  console.log(JSON.stringify(times.map(median)));
}
