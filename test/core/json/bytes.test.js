import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Document, jsonBytes, readDocuments, writeJSON } from '../../../src/index.js';
import { writeDocuments } from '../../../src/node.js';
import { documentBytes } from '../../support/arbitraries.js';
import { codeOf, errorOf } from '../../support/errors.js';
import { bytesOf, nested, raw } from '../../support/raw.js';
import { scratch } from '../../support/streams.js';

const FORMATS = ['relaxed', 'canonical', 'strict', 'shell', 'js', 'plain'];
const list = (length, make) => Array.from({ length }, (_, n) => make(n));
/** Equal or not, without a report of megabytes. */
const expectText = (text, wanted) => expect(String(text) === wanted).toBe(true);

describe('jsonBytes', () => {
  test('gives each document’s own text, in one array', () => {
    const options = fc.record({ format: fc.constantFrom(...FORMATS), pretty: fc.boolean() });
    fc.assert(
      fc.property(fc.array(documentBytes, { maxLength: 5 }), options, (all, options) => {
        const docs = all.map((bytes) => Document.wrap(bytes));
        const texts = docs.map((doc) => doc.jsonString(options));
        const indented = texts.map((text) => `\n${text}`.replaceAll('\n', '\n  '));
        const items = options.pretty && docs.length > 0 ? `${indented}\n` : texts.join();
        expect(String(jsonBytes(docs, options))).toBe(`[${items}]`);
        expect(docs.map((doc) => String(jsonBytes(doc, options)))).toEqual(texts);
      }),
    );
  });

  test.each([false, true])(
    'agrees with JSON.stringify over many runs; pretty: %s',
    async (pretty) => {
      const objects = list(3000, (n) => ({ n, s: 'é"'.repeat(n % 700 === 9 ? 30_000 : n % 50) }));
      const docs = objects.map(Document.from);
      const wanted = JSON.stringify(objects, null, pretty ? 2 : 0);
      expectText(jsonBytes(docs, { pretty }), wanted);
      const stream = readDocuments(docs.map((doc) => doc.objdata()));
      expectText(await jsonBytes(stream, { pretty }), wanted);
    },
  );

  test('takes an iterable that reuses its bytes and prints on the way', () => {
    function* reused() {
      const bytes = new Uint8Array(12);
      for (const n of [1, 2, 3]) {
        Document.from({ n }).writeTo(bytes);
        jsonBytes([Document.from({ other: true })]);
        yield Document.wrap(bytes);
      }
    }
    expect(String(jsonBytes(reused()))).toBe('[{"n":1},{"n":2},{"n":3}]');
  });

  test('gives a Buffer that a later call leaves alone', () => {
    const first = jsonBytes([Document.from({ a: 1 })], 'plain');
    jsonBytes([Document.from({ b: 2 })], 'plain');
    expect([Buffer.isBuffer(first), String(first)]).toEqual([true, '[{"a":1}]']);
  });

  test('says which document is damaged, and what is none', () => {
    const bad = Document.wrap(bytesOf({ s: [2, Buffer.of(2, 0, 0, 0, 0xff, 0)] }));
    const docs = [Document.EMPTY, bad];
    expect(errorOf(() => jsonBytes(docs))).toMatchObject({ documentNumber: 2, path: 's' });
    expect(String(jsonBytes(docs, { replaceInvalidUtf8: true }))).toBe('[{},{"s":"\ufffd"}]');
    for (const wrong of [undefined, null, 'text', { a: 1 }, [{ a: 1 }], [null]])
      expect(codeOf(() => jsonBytes(wrong))).toBe('invalid-argument');
  });
});

describe('longs', () => {
  const options = { format: 'plain', longs: 'string' };
  const fields = { a: raw.int64(-(2n ** 63n)), b: raw.array(raw.int64(1), raw.int32(1)) };

  test('quotes every int64 and no other number, with the kernel and without', () => {
    const wanted = '"a":"-9223372036854775808","b":["1",1]';
    expect(Document.wrap(bytesOf(fields)).jsonString(options)).toBe(`{${wanted}}`);
    const declined = Document.wrap(bytesOf({ ...fields, c: raw.code('f') }));
    expect(declined.jsonString({ ...options, uuid: 'java' })).toBe(`{${wanted},"c":"f"}`);
    expect(declined.jsonString({ ...options, longs: 'number' })).toContain('"b":[1,1]');
    expect(Document.wrap(bytesOf(fields)).jsonString('plain')).toContain('"b":[1,1]');
  });

  test('is an error where it would have no effect', async () => {
    for (const wrong of [{ longs: 'string' }, { ...options, longs: 'text' }])
      expect(codeOf(() => Document.EMPTY.jsonString(wrong))).toBe('invalid-argument');
    const written = writeDocuments([], scratch()('a.csv'), { longs: 'string' });
    await expect(written).rejects.toThrow("longs is for the format 'plain'");
  });
});

describe('a document past 4 MiB', () => {
  const row = (n) => ({ n, x: n / 8 + 0.0625, s: `é${n}\n`, in: [[], {}, [n]] });
  const shapes = {
    'a long array': () => ({ a: list(60_000, row), z: 1 }),
    'many fields': () => Object.fromEntries(list(60_000, (n) => [`f${n}`, row(n)])),
    'large parts inside others': () => ({ a: list(3, () => ({ b: [list(20_000, row)], c: 1 })) }),
    'a long string': () => ({ a: 1, s: 'a😀é"\0€'.repeat(400_000), z: [] }),
  };

  test.each(Object.keys(shapes))('of %s prints as JSON.stringify does', (name) => {
    const object = shapes[name]();
    const doc = Document.from(object);
    expect(doc.objsize()).toBeGreaterThan(2 ** 22);
    expectText(doc.jsonString('plain'), JSON.stringify(object));
    const chunks = [];
    writeJSON(doc, (chunk) => chunks.push(chunk), { format: 'plain', pretty: true });
    expectText(Buffer.concat(chunks), JSON.stringify(object, null, 2));
  });

  const filler = list(50, () => raw.array(...list(9, () => raw.string('x'.repeat(10_000)))));
  const around = (...items) =>
    Document.wrap(bytesOf({ a: raw.array(...filler, ...items, ...filler) }));

  test('prints what the kernel declines in its place', () => {
    const { a } = JSON.parse(around(raw.minKey, raw.int32(1), [3, nested(900)]).jsonString());
    expect([a.length, a[50], a[51]]).toEqual([103, { $minKey: 1 }, 1]);
  });

  test.each([
    [[2, Buffer.of(2, 0, 0, 0, 0xff, 0)], 'invalid-utf8'],
    [raw.string(Buffer.alloc(200_000, 'a').fill(0x80, 99_999, 100_009)), 'invalid-utf8'],
    [[8, Buffer.of(2)], 'invalid-bson'],
  ])('names the place of damage (case %#)', (item, code) => {
    expect(errorOf(() => around(item).jsonString())).toMatchObject({ code, path: 'a.50' });
  });
});
