import { expect, test } from 'vitest';
import * as lib from '../../src/index.js';
import { readStream } from '../fuzz/readers.js';
import { archiveOf } from '../support/archive.js';
import { bytesOf, raw, unhex } from '../support/raw.js';

// Damage that the fuzzer has found.

const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const docOf = (name, n) => bytesOf({ [name]: raw.int32(n) });
const idsIn = async (text) =>
  (await lib.readDocuments(join(text), { onError() {} }).toArray()).map((doc) => doc.get('_id'));

test.each([
  ['[{"_id":0,"kids":[{"_id":10,"kids":[]},{x"_id":20,"kids":[]}]},{"_id":1,"kids":[]}]', [1]],
  ['[{"_id":0,"kids":[{"_id":10,"kids":[]},{"_id":20', []],
  ['{"_id":0,"to":{"_id":10} {"_id":1}{"_id":2}', [1, 2]],
  ['{"_id":0}\n{"_id":1,"o":{"n":1},\n{"_id":2}\n', [0, 2]],
  ['[\n  {\n    "_id": 0\n  }\0\n  {\n    "_id": 1\n  }\n]', [0, 1]],
])('%j gives the documents %j, and none that is nested', async (text, ids) => {
  expect(await idsIn(text)).toEqual(ids);
});

const archive = archiveOf([
  ['c0', docOf('a', 1)],
  ['c1', docOf('a', 2)],
  ['c0', docOf('a', 3)],
]);
const labels = [...archive.keys()].filter(
  (at) => archive.toString('latin1', at, at + 4) === '\x02db\0',
);

test.each([
  [
    'control bytes near the start of JSON',
    [unhex('207b0a2020200a8f0300000a2020'), unhex('5b0a20207b720a20207d000a20207b0a2020')],
  ],
  [
    'a line of JSON before a dump',
    [join('{"a":1}\n', docOf('a', 2), docOf('a', 3)), join('{"a":1}\n', archive)],
  ],
  [
    'a value that passes for a document',
    [join(docOf('n', 1), docOf('a', 1).subarray(4), docOf('a', 2), docOf('a', 3))],
  ],
  [
    'a damaged label',
    labels.flatMap((at) =>
      [-4, 0, 16].map((by) => Buffer.from(archive).fill(0x7f, at + by, at + by + 1)),
    ),
  ],
])('%s is read in one way, whatever the chunks', async (_, inputs) => {
  for (const bytes of inputs) {
    const whole = await readStream(lib, [bytes], true);
    for (const size of [1, 2, 7, 8, 9, 12, 50]) {
      const starts = [...bytes.keys()].filter((at) => at % size === 0);
      const chunks = starts.map((at) => bytes.subarray(at, at + size));
      expect(await readStream(lib, chunks, true)).toEqual(whole);
    }
  }
});
