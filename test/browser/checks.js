// What must hold in any runtime. It uses only the main entry and the web's own classes.

import * as lib from 'bsonobj';

const { Binary, Builder, Decimal128, Document, Long, ObjectId, schema } = lib;

const codeOf = (action) => {
  try {
    action();
  } catch (error) {
    return error.code;
  }
};

/** Does enough to start the kernel, and notes in `hasKernel` whether it started. */
function manyRoundTrips(text) {
  WebAssembly.Instance = new Proxy(WebAssembly.Instance, {
    construct(Real, args) {
      const instance = new Real(...args);
      globalThis.hasKernel ||= 'countBytes' in instance.exports;
      return instance;
    },
  });
  let doc = Document.fromJSON(text);
  for (let i = 0; i < 3000 && doc.valid(); i++)
    doc = Document.fromJSON(doc.jsonString('canonical'));
  return doc.jsonString();
}

const MIXED =
  '{"s":"é😀\\n","x":0.1,"d":{"$date":"2024-02-29T00:00:00Z"},"b":{"$binary":{"base64":"//8=","subType":"00"}}}';

function arithmeticErrors() {
  const edges = [
    0n,
    1n,
    -1n,
    7n,
    2n ** 31n,
    2n ** 32n - 1n,
    2n ** 53n + 1n,
    2n ** 63n - 1n,
    1n - 2n ** 63n,
    -(2n ** 63n),
  ];
  const values = [
    ...edges,
    ...Array.from(
      { length: 120 },
      (_, i) => BigInt.asIntN(64, 0x9e3779b97f4a7c15n ** BigInt(i + 1)) >> BigInt(i % 60),
    ),
  ];
  const operations = { multiply: (a, b) => a * b, div: (a, b) => a / b, modulo: (a, b) => a % b };
  const wrong = [];
  for (const [name, exact] of Object.entries(operations)) {
    for (const a of values) {
      for (const b of values.filter(Boolean)) {
        if (Long.fromBigInt(a)[name](b).toBigInt() !== BigInt.asIntN(64, exact(a, b))) {
          wrong.push(`${a} ${name} ${b}`);
        }
      }
    }
  }
  return wrong;
}

/** Gives `[name, actual, expected]` for each check, as JSON can carry them. */
export async function check() {
  const long = `\ufeff${'Привет, 世界 😀 "'.repeat(2000)}`;
  const text =
    '{"b":1,"2":1.0,"1":9007199254740993,"d":{"$numberDecimal":"1.10"},"x":{"$binary":{"base64":"AQID","subType":"00"}}}';
  const docs = [3, 1, 2].map((n) => new Builder().append('n', n).append('long', long).obj());
  const streamed = [];
  const utf16 = new Uint16Array(Array.from('\ufeff{n: "é"}', (char) => char.charCodeAt(0)));
  for (const parts of [docs.map((doc) => doc.objdata()), [utf16]]) {
    for await (const doc of lib.readDocuments(new Blob(parts).stream())) {
      streamed.push(doc.get('n'));
    }
  }
  for await (const doc of lib.readDocuments(Uint8Array.of(123, 110, 58, 34, 128, 34, 125), {
    encoding: 'windows-1252',
  }))
    streamed.push(doc.get('n'));
  const shared = new Uint8Array(new SharedArrayBuffer(docs[0].objsize()));
  docs[0].writeTo(shared);
  const damaged = docs[0].copy().objdata().fill(0xff, 5000, 5001);
  const Dated = schema.object({ at: schema.date(), n: schema.int64() });

  return [
    ['text round trip', Document.fromJSON(text).jsonString(), text],
    ['serialize', lib.serialize({ a: 1 }).toString('hex'), '0c0000001061000100000000'],
    [
      'long text',
      [
        lib.deserialize(lib.serialize({ long })).long === long,
        Document.wrap(shared).get('long') === long,
      ],
      [true, true],
    ],
    [
      'long JSON',
      Document.fromJSON(JSON.stringify({ long })).jsonString() === JSON.stringify({ long }),
      true,
    ],
    [
      'bad text',
      [
        codeOf(() => Document.wrap(damaged).get('long')),
        Document.wrap(damaged).valid(),
        codeOf(() => Document.from({ s: `${long}\ud800` })),
      ],
      ['invalid-utf8', false, 'invalid-utf8'],
    ],
    [
      'sort and filter',
      lib
        .sortDocuments(docs, { long: 1, n: 1 })
        .filter(lib.compileFilter({ n: { $gt: 1 } }))
        .map((doc) => doc.get('n')),
      [2, 3],
    ],
    [
      'compare',
      [
        docs[0].woCompare(docs[0].copy()),
        Document.from({ v: new Decimal128('0.1') }).woCompare(Document.from({ v: 0.1 })),
      ],
      [0, -1],
    ],
    ['streams', streamed, [3, 1, 2, 'é', '€']],
    [
      'mapping',
      lib.serializeToJsonString(
        lib.deserializeJson(Dated, '{"at":"2024-01-31T00:00:00Z","n":9007199254740993}'),
      ),
      '{"at":"2024-01-31T00:00:00.000Z","n":9007199254740993}',
    ],
    [
      'values',
      [
        new ObjectId().toHexString().length,
        Binary.fromBase64('//8=').toHex(),
        codeOf(() => Binary.fromBase64('A A=')),
        Document.EMPTY.md5(),
      ],
      [24, 'ffff', 'invalid-value', 'f39755a59b651f9cd33d55ee80c6ae5b'],
    ],
    ['many round trips', manyRoundTrips(MIXED), MIXED],
    ['half a pair, after them', codeOf(() => Document.fromJSON('{"s":"\ud800"}')), 'invalid-utf8'],
    ['64-bit arithmetic', arithmeticErrors(), []],
  ];
}
