import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  Decimal128,
  Document,
  JSONReader,
  jsonTokens,
  Long,
  lexJSON,
  ObjectId,
  writeJSON,
} from '../../../src/index.js';
import { documentBytes } from '../../support/arbitraries.js';
import { codeOf, errorOf } from '../../support/errors.js';
import { bytesOf, ID, raw } from '../../support/raw.js';

const format = fc.constantFrom('relaxed', 'canonical', 'strict', 'shell', 'js', 'plain');
const first = (text) => lexJSON(text).next().value;

describe('lexJSON', () => {
  test('gives each token’s kind, text and place', () => {
    const tokens = [...lexJSON('{"😀":\n [1.5, true, null]}')];
    expect(tokens.map((t) => [t.kind, t.raw, t.offset, t.line, t.column].join(' '))).toEqual([
      'objectStart { 0 1 1',
      'string "😀" 1 1 2',
      'colon : 5 1 6',
      'arrayStart [ 8 2 2',
      'number 1.5 9 2 3',
      'comma , 12 2 6',
      'boolean true 14 2 8',
      'comma , 18 2 12',
      'null null 20 2 14',
      'arrayEnd ] 24 2 18',
      'objectEnd } 25 2 19',
    ]);
  });

  test('knows shell syntax when lenient', () => {
    const kinds = [...lexJSON("f('a') /x/i NaN // c", { lenient: true })].map(
      (token) => token.kind,
    );
    expect(kinds).toEqual(['word', 'parenStart', 'string', 'parenEnd', 'regex', 'number']);
  });

  test('converts on request, exactly', () => {
    const big = first('9007199254740993');
    expect([big.toBigInt(), big.toLong()]).toEqual([
      9007199254740993n,
      Long.fromString('9007199254740993'),
    ]);
    expect([first('1.10').toDecimal128(), first('1.10').toNumber()]).toEqual([
      new Decimal128('1.10'),
      1.1,
    ]);
    expect([first('"a\\n"').toText(), first('"b"').toText()]).toEqual(['a\n', 'b']);
    expect(errorOf(() => big.toNumber())).toMatchObject({ code: 'out-of-range', line: 1 });
    expect(codeOf(() => first('1.5').toBigInt())).toBe('invalid-value');
    expect(codeOf(() => first('1'.repeat(20)).toLong())).toBe('out-of-range');
    expect(codeOf(() => big.toText())).toBe('type-mismatch');
  });

  test.each(['"open', '@', 'nul', '1.', "'a'", '"\ud800"', '(', '// c'])(
    'ends in an error token at %j',
    (bad) => {
      const tokens = [...lexJSON(`[1,\n${bad}`)];
      expect(tokens.map((token) => token.kind)).toEqual(['arrayStart', 'number', 'comma', 'error']);
      expect([tokens[3].line, errorOf(() => tokens[3].toText()).line]).toEqual([2, 2]);
    },
  );
});

describe('a document’s text in pieces', () => {
  test('jsonTokens gives the tokens that lexJSON finds in jsonString', () => {
    fc.assert(
      fc.property(documentBytes.map(Document.wrap), format, fc.boolean(), (doc, format, pretty) => {
        const expected = [...lexJSON(doc.jsonString(format, pretty), { lenient: true })];
        expect([...jsonTokens(doc, { format, pretty })]).toEqual(expected);
        expect(expected.at(-1).kind).toBe('objectEnd');
      }),
    );
  });

  test('jsonTokens reaches damage only when its tokens are taken', () => {
    const tokens = jsonTokens(Document.wrap(bytesOf({ a: raw.int32(1), b: [0x55, Buffer.of()] })));
    expect(Array.from({ length: 4 }, () => tokens.next().value.raw)).toEqual([
      '{',
      '"a"',
      ':',
      '1',
    ]);
    expect(errorOf(() => tokens.next()).path).toBe('b');
  });

  test('writeJSON gives jsonString in small chunks of whole characters, whatever the sink does', () => {
    fc.assert(
      fc.property(
        documentBytes.map(Document.wrap),
        format,
        fc.boolean(),
        fc.integer({ min: 4, max: 50 }),
        (doc, format, pretty, chunkSize) => {
          const chunks = [];
          writeJSON(doc, (chunk) => chunks.push(chunk) && doc.jsonString(), {
            format,
            pretty,
            chunkSize,
          });
          expect(chunks.map((chunk) => Buffer.from(chunk).toString()).join('')).toBe(
            doc.jsonString(format, pretty),
          );
          expect(chunks.every(({ length }) => length > 0 && length <= chunkSize)).toBe(true);
        },
      ),
    );
    expect(codeOf(() => writeJSON(Document.EMPTY, () => {}, { chunkSize: 0 }))).toBe(
      'invalid-argument',
    );
  });
});

describe('JSONReader', () => {
  function readAll(reader) {
    const kind = reader.peek();
    if (kind === 'array') return Array.from(reader.readArray(), () => readAll(reader));
    if (kind === 'object') {
      return Object.fromEntries(Array.from(reader.readObject(), (name) => [name, readAll(reader)]));
    }
    if (kind === 'string') return reader.readString();
    return kind === 'boolean' ? reader.readBoolean() : JSON.parse(reader.readToken().raw);
  }

  test('reads what JSON.parse reads', () => {
    fc.assert(
      fc.property(fc.json(), (text) => {
        expect(readAll(new JSONReader(text))).toEqual(JSON.parse(text));
      }),
    );
  });

  test('is in a sound place however much of a value was read', () => {
    function readSome(reader, choices) {
      const kind = reader.peek();
      const choice = choices.next().value;
      if (choice === 0 || (kind !== 'array' && kind !== 'object')) return reader.skipValue();
      for (const _ of kind === 'array' ? reader.readArray() : reader.readObject()) {
        if (choices.next().value > 0) readSome(reader, choices);
        if (choices.next().value === 0) break;
      }
    }
    fc.assert(
      fc.property(fc.json(), fc.infiniteStream(fc.nat(3)), (text, choices) => {
        const reader = new JSONReader(`${text} 42`);
        readSome(reader, choices);
        expect([reader.readNumber(), reader.peek()]).toEqual([42, 'end']);
      }),
    );
  });

  test('an inner iterator that is dropped does not disturb the outer one', () => {
    const reader = new JSONReader('{"a": [[1, 2], 3], "b": 4}');
    const names = reader.readObject();
    names.next();
    const items = reader.readArray();
    items.next();
    expect([names.next().value, items.next().done, reader.readNumber(), reader.peek()]).toEqual([
      'b',
      true,
      4,
      'end',
    ]);
  });

  test('gives documents and values with wrappers understood', () => {
    const reader = new JSONReader(`{a: 1.0} {$oid: '${ID}'} Long(1) ObjectId('${ID}') null`, {
      lenient: true,
    });
    expect(reader.readDocument().jsonString()).toBe('{"a":1.0}');
    expect([reader.readValue(), reader.peek(), reader.skipValue()]).toEqual([
      new ObjectId(ID),
      'shell',
      undefined,
    ]);
    expect([reader.readValue(), reader.readValue()]).toEqual([new ObjectId(ID), null]);
    expect(codeOf(() => reader.skipValue())).toBe('type-mismatch');
  });

  test('the wrong kind leaves the value unread, and bad text stays an error', () => {
    const reader = new JSONReader('\n"a" [1, }');
    expect(errorOf(() => reader.readArray())).toMatchObject({
      code: 'type-mismatch',
      line: 2,
      column: 1,
    });
    expect(reader.readString()).toBe('a');
    const error = errorOf(() => reader.skipValue());
    expect([error.column, errorOf(() => reader.peek())]).toEqual([9, error]);
    expect(() => new JSONReader('Long(1)').peek()).toThrow(/lenient/);
    expect(codeOf(() => new JSONReader('['.repeat(100_000)).skipValue())).toBe('too-deep');
  });

  test('does not read what comes after an early exit', () => {
    const reader = new JSONReader('[7, broken');
    const [index] = reader.readArray();
    expect(index).toBe(0);
    expect(codeOf(() => reader.peek())).toBe('invalid-json');
  });
});
