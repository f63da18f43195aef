import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Document, readDocuments } from '../../src/index.js';
import { documentBytes } from '../support/arbitraries.js';
import { archiveOf, crc64 } from '../support/archive.js';
import { codeOf } from '../support/errors.js';
import { bytesOf, hex, raw } from '../support/raw.js';
import { drain, numbered } from '../support/streams.js';

const read = (source, options) => drain(readDocuments(source, options));
const numbers = async (source, options) => {
  const { docs, error } = await drain(readDocuments(source, options), (doc) => doc.get('n'));
  return error ? [docs, error] : docs;
};
const bytewise = (input) => [...Buffer.from(input)].map((byte) => Uint8Array.of(byte));
const texts = (docs, ...format) => docs.map((bytes) => Document.wrap(bytes).jsonString(...format));
const utf16 = (text) => Buffer.from(text, 'utf16le');

const LAYOUTS = {
  BSON: (docs) => Buffer.concat(docs),
  'an archive': (docs) => archiveOf(docs.map((doc, i) => [i % 2 ? 'a' : 'b', doc])),
  'JSON Lines': (docs) => Buffer.from(texts(docs, 'canonical').join('\n')),
  'an array': (docs) =>
    Buffer.from(`\ufeff[\r\n${texts(docs, 'canonical', true).join(',\r\n')}\r\n]\r\n`),
  'shell text': (docs) =>
    Buffer.from(`// ü }\n${texts(docs, 'shell', true).join(', /* { */\n\n')}`),
  'UTF-16': (docs) => utf16(`\ufeff${texts(docs, 'shell').join('\r\n')}`),
  'big-endian UTF-16': (docs) => utf16(`\ufeff[${texts(docs, 'canonical')}]`).swap16(),
  strings: (docs) => texts(docs, 'canonical').join(''),
};

test.each(Object.keys(LAYOUTS))(
  '%s gives the same documents wherever the chunks break',
  async (layout) => {
    const sizes = fc.infiniteStream(fc.oneof(fc.nat(3), fc.nat(200)));
    await fc.assert(
      fc.asyncProperty(fc.array(documentBytes, { maxLength: 6 }), sizes, async (docs, sizes) => {
        const input = LAYOUTS[layout](docs);
        // One buffer is reused for every chunk, as a socket's reader may do.
        const reused = Buffer.alloc(201);
        function* chunks() {
          for (let at = 0, i = 0; at < input.length; i++) {
            const piece = input.slice(at, at + sizes.next().value + (i % 2));
            at += piece.length;
            yield typeof piece === 'string'
              ? piece
              : reused.fill(0xee).subarray(0, piece.copy(reused));
          }
        }
        expect(await drain(readDocuments(chunks()), hex)).toEqual({ docs: docs.map(hex) });
      }),
      { numRuns: 300 },
    );
  },
);

describe('sources', () => {
  const dump = Buffer.concat([1, 2, 3].map(numbered));

  test('may be a Node stream, a web stream, or one chunk', async () => {
    for (const source of [
      Readable.from([dump]),
      new Blob([dump]).stream(),
      dump,
      new Uint8Array(dump).buffer,
      '{n:1}{n:2}{n:3}',
    ]) {
      expect(await numbers(source)).toEqual([1, 2, 3]);
    }
    expect((await read(5)).error.code).toBe('invalid-argument');
  });

  test('a document in one chunk is not copied, and comes in a batch', async () => {
    const { docs: batches } = await drain(readDocuments([dump]).batches(), (batch) => batch);
    expect(
      batches.map((batch) => batch.map((doc) => doc.objdata().byteOffset - dump.byteOffset)),
    ).toEqual([[0, 12, 24]]);
  });

  test('are closed when the loop is left early', async () => {
    let isCancelled = false;
    const web = new ReadableStream({
      pull: (stream) => stream.enqueue(dump),
      cancel: () => {
        isCancelled = true;
      },
    });
    const node = new Readable({ read: () => node.push(dump) });
    for (const source of [web, node]) for await (const _ of readDocuments(source)) break;
    expect([isCancelled, web.locked, node.destroyed]).toEqual([true, false, true]);
  });

  test('a line is given as soon as it is whole', async () => {
    const seen = [];
    function* source() {
      yield* ['{"n": 1, "padding": "......"', '}\n'];
      seen.push('asked for more');
    }
    for await (const doc of readDocuments(source())) seen.push(doc.get('n'));
    expect(seen).toEqual([1, 'asked for more']);
  });

  test('a document may be far larger than a chunk', async () => {
    const large = Document.from({ s: 'é'.repeat(1_500_000) });
    for (const layout of ['BSON', 'JSON Lines']) {
      const input = LAYOUTS[layout]([large.objdata(), large.objdata(), numbered(1)]);
      const chunks = Array.from({ length: input.length / 5000 + 1 }, (_, i) =>
        input.subarray(i * 5000, (i + 1) * 5000),
      );
      for (const source of [chunks, input]) {
        const { docs } = await drain(readDocuments(source), (doc) => doc);
        expect(docs.map((doc) => doc.woEqual(large))).toEqual([true, true, false]);
      }
    }
  });
});

describe('telling the format', () => {
  test.each([123, 91, 32, 0x0a7b, 0x227b, 0xfeff, 0xfffe, 0xbfbbef, 0x22007b, 0x7bfeff, 0x088b1f])(
    'a BSON document of %i bytes is not taken for text or gzip',
    async (size) => {
      const bytes = bytesOf({ s: raw.string('x'.repeat(size - 13)) });
      expect(await drain(readDocuments(bytes), (doc) => doc.objsize())).toEqual({ docs: [size] });
    },
  );

  test.each([
    ['', []],
    ['\ufeff', []],
    [' \r\n\n', []],
    ['[]', []],
    ['{n:1}', [1]],
    ['{"n":1},{"n":2},\n', [1, 2]],
    ['[{n:1},]\n[{n:2}];', [1, 2]],
    ['{\r\n\t\t"n": 1}', [1]],
  ])('the text %j reads in UTF-8 and UTF-16', async (text, expected) => {
    for (const input of [Buffer.from(text), utf16(text), utf16(text).swap16()]) {
      expect([await numbers(input), await numbers(bytewise(input))]).toEqual([expected, expected]);
    }
  });

  test('options override it', async () => {
    expect((await read('{"n": 1}', { format: 'bson' })).error.code).toBe('too-large');
    expect((await read(numbered(1), { format: 'archive' })).error.message).toMatch(
      /not a mongodump archive/,
    );
    expect((await read(numbered(1), { format: 'csv' })).error.code).toBe('invalid-argument');
    expect((await read('{n: 1}', { lenient: false })).error.message).toMatch(/lenient/);
  });

  test('text in another encoding is named as the cause, and an option reads it', async () => {
    const input = Buffer.from('{"n":"a"}\n{"n":"\xe9\x80"}', 'latin1');
    const [docs, error] = await numbers(input);
    expect([docs, error.message]).toEqual([
      ['a'],
      expect.stringMatching(/not valid UTF-8.*encoding option.*line 2, column 7/),
    ]);
    expect(await numbers(input, { encoding: 'windows-1252' })).toEqual(['a', 'é€']);
    expect(
      await numbers(bytewise(Buffer.from('7b6e3a2782a0277d', 'hex')), { encoding: 'shift_jis' }),
    ).toEqual(['あ']);
    expect(await numbers('{n: "é"}', { encoding: 'windows-1252' })).toEqual(['é']);
    expect(codeOf(() => readDocuments(input, { encoding: 'klingon' }))).toBe('invalid-argument');
  });

  test('gzip and UTF-32 are named', async () => {
    expect((await read(gzipSync('{}'))).error.message).toMatch(/gzip/);
    expect((await read(Buffer.from('fffe00007b0000007d000000', 'hex'))).error.message).toMatch(
      /UTF-32/,
    );
  });
});

describe('damage comes after every whole document before it', () => {
  const two = Buffer.concat([numbered(1), numbered(2)]);
  const badText = bytesOf({ s: raw.string([0xff]) });
  const after = (bytes) => Buffer.concat([two, Buffer.from(bytes, 'hex')]);

  test.each([
    [after('0c00'), { code: 'truncated', offset: 24 }],
    [after('0c00000010'), { code: 'truncated', offset: 24 }],
    [after('0000000000'), { code: 'invalid-bson', offset: 24 }],
    [after('0500000001'), { code: 'invalid-bson', offset: 24 }],
    [after('ffffff7f00'), { code: 'too-large', offset: 24 }],
    [after(hex(badText)), { code: 'invalid-utf8', offset: 35, path: 's' }],
    ['{n:1}\n{n:2}\n{n:', { code: 'truncated', line: 3, column: 4, offset: 15 }],
    ['[{n:1},\n{n:2}', { code: 'truncated', line: 2, column: 6 }],
    ['[{n:1},\n{n:2} {n:3}]', { code: 'invalid-json', line: 2, column: 7 }],
    ['[{n:1},\n{n:2}, 3]', { code: 'invalid-json', line: 2, column: 8 }],
    [`{n:1}\n{n:2}\n{n:?}${'\n{n:4}'.repeat(9)}`, { code: 'invalid-json', line: 3, column: 4 }],
    ['{n:1}\n{n:2}\n{\0', { code: 'invalid-json', line: 3, column: 2 }],
    [utf16('{n:1}\n{n:2}\n{n:"\ud800"}'), { code: 'invalid-utf8', line: 3, column: 5 }],
    [Buffer.concat([utf16('{n:1}\n{n:2}\n'), Buffer.of(0x7b)]), { code: 'invalid-utf8', line: 3 }],
  ])('case %#', async (input, place) => {
    for (const source of [input, bytewise(input)]) {
      expect(await numbers(source)).toMatchObject([[1, 2], { ...place, documentNumber: 3 }]);
    }
  });

  test('a source that fails still gives the large document that had just arrived', async () => {
    function* failing() {
      yield* [`{n: 1, s: "${'x'.repeat(100_000)}`, '"}\n{n: 2}\n{n'];
      throw new Error('unplugged');
    }
    expect(await numbers(failing())).toEqual([[1, 2], new Error('unplugged')]);
  });

  test('maxSize bounds BSON, and text that never ends', async () => {
    expect((await read(two, { maxSize: 11 })).error.code).toBe('too-large');
    for (const start of ['{a:"', '{a:1 /*']) {
      function* endless() {
        yield start;
        for (;;) yield 'x'.repeat(65_536);
      }
      expect((await read(endless(), { maxSize: 1000 })).error.code).toBe('too-large');
    }
  });

  test('onError hears of each bad document, and reading goes on', async () => {
    const text = '{n:1}\n{n:\n{n:3}\n]\n{\n  n: {?}\n}\n{n:6}\n{';
    for (const source of [text, bytewise(text)]) {
      const places = [];
      const onError = ({ documentNumber, line }) => places.push([documentNumber, line]);
      expect(await numbers(source, { onError })).toEqual([1, 3, 6]);
      expect(places).toEqual([
        [2, 4],
        [4, 4],
        [5, 6],
        [7, 9],
      ]);
    }
    const errors = [];
    expect(
      await numbers(Buffer.concat([badText, two]), { onError: (error) => errors.push(error.path) }),
    ).toEqual([1, 2]);
    expect(errors).toEqual(['s']);
  });

  test('validation can be turned off, and skips what a filter drops', async () => {
    const input = Buffer.concat([badText, two]);
    expect(await numbers(input, { validate: false })).toEqual([undefined, 1, 2]);
    expect(await numbers(input, { filter: (doc) => doc.get('n') === 2 })).toEqual([2]);
  });
});

describe('archives', () => {
  const archive = archiveOf([
    ['a', numbered(1)],
    ['b', numbered(2)],
    ['a', numbered(3)],
    ['empty'],
  ]);

  test('one collection is picked out of the interleaved blocks', async () => {
    const names = [];
    expect(
      await numbers(archive, { collection: 'db.a', onCollection: (name) => names.push(name) }),
    ).toEqual([1, 3]);
    expect([names, await numbers(archive, { collection: 'db.empty' })]).toEqual([
      ['db.a', 'db.b', 'db.empty'],
      [],
    ]);
  });

  test('a name that is not there is an error that lists those that are', async () => {
    expect((await read(archive, { collection: 'a' })).error.message).toMatch(
      /"db.a", "db.b", "db.empty"/,
    );
    expect((await read(numbered(1), { collection: 'db.a' })).error.code).toBe('invalid-argument');
  });

  const series = { w: { options: { timeseries: { timeField: 't' } } } };

  test.each(['7.0.0', '8.3.7'])(
    'a time series of server %s points at its buckets',
    async (server) => {
      const input = archiveOf([['system.buckets.w', numbered(1)]], { listing: series, server });
      expect((await read(input, { collection: 'db.w' })).error.message).toMatch(
        /"db.system.buckets.w"/,
      );
      expect(await numbers(input, { collection: 'db.system.buckets.w' })).toEqual([1]);
    },
  );

  test.each(['8.0.0', '9.0.0'])('that of server %s may have its own name', async (server) => {
    const input = archiveOf([['w', numbered(1)]], { listing: series, server });
    expect(await numbers(input, { collection: 'db.w' })).toEqual([1]);
    expect((await read(input, { collection: 'db.system.buckets.w' })).error.message).toMatch(
      /documents are in "db.w"/,
    );
  });

  test('a view has no documents', async () => {
    const input = archiveOf([], { listing: { v: { options: { viewOn: 'a' } } } });
    expect(await numbers(input)).toEqual([]);
    expect((await read(input, { collection: 'db.v' })).error.message).toMatch(/"db.v" is a view/);
  });

  test.each([
    { collectionName: 'timeseries', options: {} },
    { options: {}, indexes: [{ key: { viewOn: 1 } }] },
  ])('a collection with the metadata %j is an ordinary one', async (about) => {
    const input = archiveOf([['timeseries', numbered(1)]], { listing: { timeseries: about } });
    expect(await numbers(input, { collection: 'db.timeseries' })).toEqual([1]);
  });

  describe('with a changed number, which is still valid BSON', () => {
    const changed = Buffer.from(archive);
    changed.set(numbered(7), archive.indexOf(numbered(3)));
    const fault = {
      code: 'invalid-bson',
      reason: expect.stringMatching(/^The checksum of "db.a" does not match/),
      // The first label after the last document.
      offset: archive.indexOf(numbered(3)) + numbered(3).length + 4,
    };

    test('the checksum fails at the end of that collection', async () => {
      expect(await numbers(changed)).toMatchObject([[1, 2, 7], fault]);
      expect(await numbers(changed, { filter: () => false })).toMatchObject([[], fault]);
    });

    test('onError hears of it once, and reading goes on', async () => {
      const errors = [];
      expect(await numbers(changed, { onError: (error) => errors.push(error) })).toEqual([1, 2, 7]);
      expect(errors).toMatchObject([fault]);
    });

    test('another collection reads, and so does this one without validation', async () => {
      expect(await numbers(changed, { collection: 'db.b' })).toEqual([2]);
      expect(await numbers(changed, { validate: false })).toEqual([1, 2, 7]);
    });
  });

  test('the tests’ own checksum gives the published check value of CRC-64/XZ', () => {
    expect(BigInt.asUintN(64, crc64(Buffer.from('123456789')))).toBe(0x995dc9bbdf1939fan);
  });

  test('a cut anywhere is noticed', async () => {
    for (let size = 4; size < archive.length; size++) {
      expect((await read(archive.subarray(0, size))).error?.code, `${size}`).toBe('truncated');
    }
  });

  test('damaged framing is placed', async () => {
    for (const tail of [Buffer.from('ffffffff', 'hex'), numbered(1)]) {
      expect(await numbers(Buffer.concat([archive, tail]))).toMatchObject([
        [1, 2, 3],
        { code: 'invalid-bson', offset: archive.length },
      ]);
    }
  });
});
