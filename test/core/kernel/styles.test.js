import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { styleOf } from '../../../src/core/json/print/style.js';
import { printRun } from '../../../src/core/kernel/print.js';
import { Writer } from '../../../src/core/wire/writer.js';
import { Document } from '../../../src/index.js';
import { isKernelOn } from '../../support/kernel.js';
import { bytesOf, nested, raw, unhex } from '../../support/raw.js';

/** What the kernel alone prints of a run of documents, and how many bytes of them it leaves. */
function printed(documents, options) {
  const [out, bytes] = [new Writer(2 ** 28), Buffer.concat(documents)];
  const end = printRun(out, bytes, 0, bytes.length, styleOf(options).kernelFormat);
  return [Buffer.from(out.bytes.subarray(0, out.position)).toString(), bytes.length - end];
}

const indented = (value) => `${JSON.stringify(value, null, 2)}\n`;

describe.runIf(isKernelOn)('the kernel', () => {
  test('indents a run of documents as JSON.stringify does', () => {
    const text = fc.string({ unit: fc.constantFrom(...'a{}[],:"\\ \n\x01é😀'), maxLength: 20 });
    const { object } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 4 },
        text,
        fc.constantFrom(true, false, null),
        fc.double({ noNaN: true, noDefaultInfinity: true }),
        fc.array(tie('value'), { maxLength: 3 }),
        tie('object'),
      ),
      object: fc.dictionary(text, tie('value'), { maxKeys: 3, noNullPrototype: true }),
    }));
    fc.assert(
      fc.property(fc.array(object, { maxLength: 3 }), (objects) => {
        const documents = objects.map((each) => Document.from(each).objdata());
        expect(printed(documents, { format: 'plain', pretty: true })).toEqual([
          objects.map(indented).join(''),
          0,
        ]);
      }),
    );
  });

  test('indents wrappers, and every depth that it takes', () => {
    const wrapped = bytesOf({ at: raw.date(-1), time: raw.timestamp(1, 2) });
    const value = { at: { $date: { $numberLong: '-1' } }, time: { $timestamp: { t: 1, i: 2 } } };
    expect(printed([wrapped], { pretty: true })).toEqual([indented(value), 0]);
    const deep = nested(199);
    expect(printed([deep], { pretty: true })).toEqual([
      indented(Document.wrap(deep).toObject()),
      0,
    ]);
  });

  test('stops before the document whose indentation outgrows its room', () => {
    const deep = nested(199);
    const one = indented(Document.wrap(deep).toObject());
    const [text, left] = printed(Array(100).fill(deep), { pretty: true });
    const count = 100 - left / deep.length;
    expect([count > 10, count < 100, text === one.repeat(count)]).toEqual([true, true, true]);
  });

  const UUID = '00112233-4455-6677-8899-aabbccddeeff';
  const STANDARD = '00112233445566778899aabbccddeeff';

  test.each([
    ['standard', 4, STANDARD],
    ['java', 4, STANDARD],
    ['java', 3, '7766554433221100ffeeddccbbaa9988'],
    ['csharp', 3, '33221100554477668899aabbccddeeff'],
    ['python', 3, STANDARD],
  ])('prints a UUID in the %s order, of subtype %d', (uuid, subtype, stored) => {
    const bytes = bytesOf({ id: raw.binary(unhex(stored), subtype) });
    expect(printed([bytes], { uuid })).toEqual([`{"id":{"$uuid":"${UUID}"}}\n`, 0]);
    expect(printed([bytes], { uuid, format: 'plain', pretty: true })).toEqual([
      indented({ id: UUID }),
      0,
    ]);
  });

  test.each([
    [{}, 4, 16],
    [{ uuid: 'standard' }, 3, 16],
    [{ uuid: 'java' }, 5, 16],
    [{ uuid: 'java' }, 4, 15],
    [{ uuid: 'java' }, 3, 17],
    [{ uuid: 'java', format: 'canonical' }, 4, 16],
  ])('with %j, leaves subtype %d of %d bytes as base64', (options, subtype, size) => {
    const data = Buffer.alloc(size, 7);
    const $binary = { base64: data.toString('base64'), subType: `0${subtype}` };
    expect(printed([bytesOf({ b: raw.binary(data, subtype) })], options)).toEqual([
      `${JSON.stringify({ b: { $binary } })}\n`,
      0,
    ]);
  });
});
