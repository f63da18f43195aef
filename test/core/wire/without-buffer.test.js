import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { bundleSize } from '../../../bench/footprint.js';
import { bytesOf, hex, raw } from '../../support/raw.js';

// Runtimes with no native `Buffer`, such as a browser or React Native. Node's own is the reference.

afterEach(() => {
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
});

/** A fresh copy of the library that finds no `Buffer` in the runtime, and these globals. */
async function loadWith(globals) {
  vi.resetModules();
  vi.spyOn(process, 'getBuiltinModule').mockReturnValue({});
  const lib = await import('../../../src/index.js');
  const text = await import('../../../src/core/wire/text/write-text.js');
  for (const [name, value] of Object.entries(globals)) vi.stubGlobal(name, value);
  return { ...lib, ...text };
}

const outcome = (run) => {
  try {
    return run();
  } catch (error) {
    return error.code ?? error;
  }
};

test('a bundle of ObjectId is at most 8 kB, so it has no buffer package', () => {
  expect(Number(bundleSize("export { ObjectId } from 'bsonobj'"))).toBeLessThanOrEqual(8);
});

test('base64 is read as Node writes it, and other text is refused', async () => {
  const { Binary, ObjectId } = await loadWith({});
  fc.assert(
    fc.property(fc.uint8Array(), fc.uint8Array({ minLength: 12, maxLength: 12 }), (data, id) => {
      const [dataText, idText] = [data, id].map((bytes) => Buffer.from(bytes).toString('base64'));
      expect(hex(Binary.fromBase64(dataText).bytes)).toBe(hex(data));
      expect(ObjectId.createFromBase64(idText).toHexString()).toBe(hex(id));
      expect(new ObjectId(id).toString('base64')).toBe(idText);
    }),
  );
  for (const text of ['A', 'AA=', 'A===', '====', 'AA=A', 'AA A', 'AA-_', 'AAAé', 'AAA\u0141'])
    expect(outcome(() => Binary.fromBase64(text))).toBe('invalid-value');
});

test('the room for a huge text is its exact size', async () => {
  const { utf8Room } = await loadWith({});
  const text = 'a\x7f\x80\u07ff\u0800\uffff😀\ud800a\udc00'.repeat(100_000);
  expect(utf8Room(text)).toBe(Buffer.byteLength(text));
});

/** As in `text-encoding` and `fast-text-encoding`, which have no `encodeInto`. */
class OldEncoder {
  encode(text) {
    return new Uint8Array(Buffer.from(text));
  }
}

/** As in `fast-text-encoding`, which takes any byte for the second of a sequence. */
class TrustingDecoder {
  decode(bytes) {
    const mended = bytes.map((byte, i) => (bytes[i - 1] >> 5 === 6 ? 0x80 | (byte & 0x3f) : byte));
    return Buffer.from(mended).toString();
  }
}

class OptionlessDecoder extends TextDecoder {
  constructor() {
    super('utf-8');
  }
}

describe.each([
  ['polyfills', { TextEncoder: OldEncoder, TextDecoder: TrustingDecoder }],
  ['a decoder that drops U+FEFF', { TextDecoder: OptionlessDecoder }],
  ['the standard classes', {}],
  ['no TextEncoder or TextDecoder', { TextEncoder: undefined, TextDecoder: undefined }],
])('with %s', (_, globals) => {
  test('text is written and read exactly', async () => {
    const { deserialize, serialize } = await loadWith(globals);
    fc.assert(
      fc.property(fc.string({ unit: 'binary', maxLength: 80, size: 'max' }), (text) => {
        const s = `\ufeff${text}`;
        const bytes = bytesOf({ s: raw.string(s) });
        expect(hex(serialize({ s }))).toBe(hex(bytes));
        expect(deserialize(bytes)).toEqual({ s });
      }),
    );
  });

  test('invalid text is refused both ways', async () => {
    const { deserialize, serialize } = await loadWith(globals);
    for (const half of ['\ud800', '\udc00', '\udc00\ud800'])
      expect(outcome(() => serialize({ s: `${'x'.repeat(40)}${half}` }))).toBe('invalid-utf8');
    for (const bad of ['c341', 'c080', 'eda080', 'f4908080', 'e28241', '80', 'ff']) {
      const bytes = bytesOf({ s: raw.string('x'.repeat(40)) });
      bytes.write(bad, 20, 'hex');
      expect(outcome(() => deserialize(bytes))).toBe('invalid-utf8');
    }
  });
});
