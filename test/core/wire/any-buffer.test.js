import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { open } from 'lmdb';
import * as driver from 'mongodb';
import { afterAll, describe, expect, test } from 'vitest';
import { surfaceOf } from '../../../bench/calls/surface.js';
import { codeOf } from '../../support/errors.js';
import { bytesOf, hex, raw } from '../../support/raw.js';
import { filesOf } from '../../support/streams.js';
import { lib, ROWS, sampleOf, WITHOUT_A_ROW } from './buffer-calls.js';

// Every call gives for any buffer what it gives for a plain one. BSONOBJ_KERNEL=off tries the same
// without the kernel.

const { BSONError, Document, Element } = lib;
lib.useDriver(driver);

const folder = mkdtempSync(join(tmpdir(), 'bsonobj-test-'));
const db = open({ path: folder, encoding: 'binary', noSync: true });
afterAll(async () => {
  await db.close();
  rmSync(folder, { recursive: true, force: true });
});

/** Other records, which are valid, so that a call that runs on into them gives more and no error. */
const RECORD = bytesOf({ secret: raw.string('of another record') });
const OTHERS = Buffer.concat(Array(30).fill(RECORD));

const withLength = (bytes, value) => Object.defineProperty(bytes, 'length', { value });
const beforeOthers = (bytes) => new Uint8Array(Buffer.concat([bytes, OTHERS])).buffer;

/** Each gives the bytes in a kind of buffer that goes on with other records. */
const BUFFERS = {
  'a view inside a larger buffer': (bytes) =>
    Buffer.from(beforeOthers(Buffer.concat([RECORD, bytes])), RECORD.length, bytes.length),
  'a Buffer whose length is overridden': (bytes) =>
    withLength(Buffer.from(beforeOthers(bytes)), bytes.length),
  'a Uint8Array whose length and byteLength are overridden': (bytes) => {
    const whole = withLength(new Uint8Array(beforeOthers(bytes)), bytes.length);
    return Object.defineProperty(whole, 'byteLength', { value: bytes.length });
  },
  'one of another realm, whose length is overridden': (bytes) =>
    withLength(runInNewContext('new Uint8Array(b)', { b: beforeOthers(bytes) }), bytes.length),
  'getBinaryFast of lmdb': (bytes) => {
    db.putSync('longer', Buffer.concat([bytes, OTHERS]));
    db.putSync('key', bytes);
    db.getBinaryFast('longer');
    return db.getBinaryFast('key');
  },
};

/** A result as plain data. Bytes are read by the engine, which ignores an overridden `length`. */
async function settled(result) {
  const value = await result;
  if (typeof value !== 'object' || value === null) return value;
  if (ArrayBuffer.isView(value)) return hex(new Uint8Array(value));
  if (value instanceof Document) return settled(value.objdata());
  if (value instanceof Element) return value.eoo() ? 'eoo' : settled(value.wrap());
  if ('_bsontype' in value || value instanceof Date || value instanceof RegExp)
    return hex(lib.serialize({ value }));
  const isList = Symbol.iterator in value || Symbol.asyncIterator in value;
  const items = [];
  for await (const item of isList ? value : Object.entries(value)) items.push(await settled(item));
  return items;
}

function run(row, bytes, give, wrap = (each) => Document.wrap(give(each))) {
  const plain = Document.wrap(bytes);
  return settled(row({ give, wrap, doc: () => wrap(bytes), bytes, plain, filesOf }));
}

const alone = (bytes) => Buffer.from(new Uint8Array(bytes).buffer);

// The kernel, and the comparison of bytes, treat a large document in another way than a small one.
const SAMPLES = [sampleOf(20), sampleOf(5000)];

describe.each(ROWS)('%s', (_, row) => {
  test('gives for any buffer what it gives for a plain one, and writes nothing past it', async () => {
    for (const bytes of SAMPLES) {
      const expected = await run(row, bytes, alone);
      for (const [kind, place] of Object.entries(BUFFERS)) {
        let after;
        const give = (each) => {
          const given = place(each);
          const { buffer, byteOffset } = given;
          // lmdb gives a large value in a buffer of just its size.
          const room = buffer.byteLength - byteOffset - each.length;
          after = Buffer.from(buffer, byteOffset + each.length, Math.min(room, OTHERS.length));
          return given;
        };
        expect(await run(row, bytes, give), kind).toEqual(expected);
        expect(after.equals(OTHERS.subarray(0, after.length)), kind).toBe(true);
      }
      const give = BUFFERS['a view inside a larger buffer'];
      const wrapAt = (each) => Document.wrapAt(give(each).buffer, RECORD.length);
      expect(await run(row, bytes, give, wrapAt), 'wrapAt').toEqual(expected);
    }
  });

  test('throws nothing but a BSONError once the buffer is detached', async () => {
    const detached = (make) => (each) => {
      const bytes = alone(each);
      const made = make(bytes);
      structuredClone(bytes.buffer, { transfer: [bytes.buffer] });
      return made;
    };
    try {
      await run(
        row,
        SAMPLES[0],
        detached((bytes) => bytes),
        detached(Document.wrap),
      );
    } catch (error) {
      if (!(error instanceof BSONError)) throw error;
    }
  });
});

test('lmdb does give a buffer that is longer than it says', () => {
  const given = BUFFERS['getBinaryFast of lmdb'](RECORD);
  expect(given.length).toBe(RECORD.length);
  expect(given.byteLength).toBeGreaterThan(OTHERS.length);
});

test.each(Object.entries(BUFFERS))('%s has no room past its length', (_, place) => {
  const doc = Document.wrap(RECORD);
  expect(codeOf(() => doc.writeTo(place(RECORD), 1))).toBe('too-large');
  expect(codeOf(() => Document.wrapAt(place(RECORD), RECORD.length))).toBe('invalid-bson');
  expect(codeOf(() => Document.wrap(place(RECORD.subarray(0, -1))))).toBe('invalid-bson');
});

test('a length that claims more than the buffer has is not believed', () => {
  const bytes = withLength(BUFFERS['a view inside a larger buffer'](RECORD), 2 * RECORD.length);
  expect([...lib.documentsIn(bytes)].map(hex)).toEqual([hex(RECORD)]);
});

test('detached bytes are an error, and never stored as empty ones', () => {
  const { buffer } = new Uint8Array(8);
  const given = [buffer, new Uint8Array(buffer), Buffer.from(buffer), new DataView(buffer)];
  structuredClone(buffer, { transfer: [buffer] });
  for (const bytes of given) expect(codeOf(() => new lib.Binary(bytes))).toBe('invalid-argument');
  expect(codeOf(() => lib.serialize({ v: given[1] }))).toBe('invalid-argument');
  expect(hex(lib.serialize({ v: new Uint8Array(0) }))).toBe(hex(bytesOf({ v: raw.binary([]) })));
});

test('each public call has a row, or a reason', () => {
  const declarations = readdirSync('dist/types', { recursive: true })
    .filter((file) => file.endsWith('.d.ts'))
    .map((file) => readFileSync(`dist/types/${file}`, 'utf8'))
    .join('\n');
  const isPublic = ({ owner, member }) => {
    if (owner === undefined) return true;
    const [body] = new RegExp(`declare (abstract )?class ${owner}\\b[^]*?\\n}`).exec(declarations);
    return body.split('\n').some((line) => line.replace(/^ +(static )?|[<(].*/g, '') === member);
  };
  const surface = surfaceOf(lib);
  const tried = new Set(ROWS.map(([name]) => name.split(',')[0]));
  const isExcused = (name) => Object.values(WITHOUT_A_ROW).some((names) => names.test(name));
  const left = [...surface].filter(
    ([name, call]) => !tried.has(name) && !isExcused(name) && isPublic(call),
  );
  expect(left.map(([name]) => name)).toEqual([]);
  expect([...tried].filter((name) => !surface.has(name))).toEqual([]);
});
