import { expect, test } from 'vitest';
import {
  Builder,
  Document,
  serialize,
  serializeToJsonString,
  sortKey,
  writeJSON,
} from '../src/index.js';
import { runInChild } from './support/child.js';
import { bytesOf, hex, raw } from './support/raw.js';

const SETUP = `import * as b from 'bsonobj';
  import { nested } from './test/support/raw.js';
  const { Document } = b;
  const deep = (type) => Document.wrap(nested(1e6, type));
  const deepValue = () => { let v = []; for (let i = 0; i < 2e5; i++) v = [v]; return { v }; };
  const huge = Uint8Array.of(0xff, 0xff, 0xff, 0x7f, 0x0a, 0x61, 0, 0);
  const digits = '7'.repeat(1e6);
  const all = async (stream) => { for await (const _ of stream); };`;

const REFUSED = {
  'deep().validate()': 'too-deep',
  'deep().toObject()': 'too-deep',
  'deep().jsonString()': 'too-deep',
  'deep(4).get("0")': 'too-deep',
  'deep().hash()': 'too-deep',
  'deep().woCompare(Document.wrap(nested(2000)))': 'too-deep',
  'deep().getFieldsDotted("0.".repeat(2000) + "0")': 'too-deep',
  'b.sortKey(deep(), { 0: 1 })': 'too-deep',
  'b.project(deep(4), { "0.a": 1 })': 'too-deep',
  'b.compileFilter({ 0: { $in: [1, 2, 3, 4, {}] } })(deep())': 'too-deep',
  'b.compileFilter(deep())': 'invalid-query',
  'b.toDriver(deep(), await import("bson"))': 'too-deep',
  'b.deserializeBson(b.schema.any(), deep())': 'too-deep',
  '[...b.jsonTokens(deep())]': 'too-deep',
  'b.serialize(deepValue())': 'too-deep',
  'b.serializeToJson(deepValue())': 'too-deep',
  'Document.fromJSON("{\\"a\\":" + "[".repeat(1e6))': 'too-deep',
  'new b.JSONReader("[".repeat(1e6)).skipValue()': 'too-deep',
  'await all(b.readDocuments("{a:".repeat(1e6)))': 'too-deep',
  'Document.EMPTY.set("a.".repeat(1e6), 1)': 'too-deep',
  'Document.wrap(huge)': 'invalid-bson',
  '[...b.documentsIn(huge)]': 'invalid-bson',
  'await all(b.readDocuments(huge))': 'too-large',
  'await all(b.readDocuments(huge, { maxSize: 2 ** 31 }))': 'truncated',
  'Document.from({ a: [] }).set("a.999999999", 1)': 'too-large',
  'b.serialize({ a: new Array(4e9) }, { maxSize: 1e6 })': 'too-large',
  'Document.fromJSON("{\\"a\\":" + digits + "}")': 'too-large',
  'Document.fromJSON("{\\"a\\":0." + digits + "}")': 'too-large',
  'Document.fromJSON("{a: Long(\'" + digits + "\')}", { lenient: true })': 'too-large',
  'b.deserializeJson(b.schema.any(), digits)': 'too-large',
  'new b.Decimal128(digits)': 'too-large',
  'b.Long.fromString(digits)': 'out-of-range',
  'Document.from({ digits }).getField("digits").to("bigint")': 'type-mismatch',
};

test('input past a limit is refused under a small heap, with a short message and little memory', () => {
  const attempts = Object.keys(REFUSED).map(
    (code) => `[${JSON.stringify(code)}, async () => ${code}]`,
  );
  const { codes, longest, buffers } = runInChild(
    ['--max-old-space-size=64', '--expose-gc'],
    `${SETUP}
    const result = { codes: {}, longest: 0, buffers: 0 };
    for (const [name, attempt] of [${attempts}]) {
      gc();
      const error = await attempt().then(() => new Error('accepted'), (error) => error);
      result.codes[name] = error instanceof b.BSONError ? error.code : String(error);
      result.longest = Math.max(result.longest, error.message.length);
      result.buffers = Math.max(result.buffers, process.memoryUsage().arrayBuffers);
    }
    console.log(JSON.stringify(result));`,
  );
  expect(codes).toEqual(REFUSED);
  expect(longest).toBeLessThan(400);
  expect(buffers).toBeLessThan(64e6);
});

test('the caches stay small, however many names, paths and functions pass through', () => {
  const kept = runInChild(
    ['--expose-gc'],
    `import { Code, Document, deserialize } from 'bsonobj';
    const used = () => (gc(), gc(), process.memoryUsage().heapUsed);
    function pass(from) {
      for (let i = from; i < from + 50_000; i++) {
        const name = 'n'.repeat(i % 300) + i;
        const doc = Document.from(new Map([[name, new Code('() => ' + i)]]));
        doc.has(name + '.x');
        deserialize(doc.objdata(), { evalFunctions: i % 5 === 0, cacheFunctions: true });
      }
    }
    const before = used();
    for (const from of [0, 1e5, 2e5, 3e5]) pass(from);
    console.log(used() - before);`,
  );
  // Keeping every name would take over 200 MB.
  expect(kept).toBeLessThan(40e6);
});

test('no output holds bytes that an earlier document left in a reused buffer', () => {
  const small = { a: 'é', b: [null] };
  const bytes = hex(bytesOf({ a: raw.string('é'), b: raw.array(raw.null) }));
  const text = JSON.stringify(small);
  const outputs = [
    [() => hex(serialize(small)), bytes],
    [() => hex(Document.fromJSON(text)), bytes],
    [() => hex(new Builder().append('a', 'é').append('b', [null]).done()), bytes],
    [() => hex(Document.from({ a: 'é', b: [] }).set('b.0', null)), bytes],
    [() => hex(sortKey(Document.from(small), { a: 1 })), '05c3a900'],
    [() => Document.from(small).jsonString(), text],
    [() => serializeToJsonString(small), text],
    [
      () => {
        let out = '';
        writeJSON(Document.from(small), (chunk) => {
          out += Buffer.from(chunk);
        });
        return out;
      },
      text,
    ],
  ];
  const secret = { secret: 'SECRET'.repeat(200) };
  for (const [make, expected] of outputs) {
    Document.fromJSON(Document.from(secret).jsonString());
    expect(() => serialize({ ...secret, bad: Symbol() })).toThrow();
    expect(make()).toBe(expected);
  }
});
