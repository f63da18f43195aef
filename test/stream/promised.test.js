import { Readable } from 'node:stream';
import { expect, test } from 'vitest';
import { readDocuments } from '../../src/index.js';
import { bytesOf, hex, raw } from '../support/raw.js';

const BYTES = bytesOf({ a: raw.int32(1) });
const read = async (source) => (await readDocuments(source).toArray()).map(hex);

test.each([
  ['bytes', () => BYTES],
  ['text', () => '{"a":1}'],
  ['an ArrayBuffer', () => new Response(BYTES).arrayBuffer()],
  ['a Node stream', () => Readable.from([BYTES])],
  ['a web stream', () => new Response(BYTES).body],
])('a promise of %s is read', async (_name, make) => {
  expect(await read(Promise.resolve(make()))).toEqual([hex(BYTES)]);
});

test('a promise that fails, or gives no source, is an error', async () => {
  const failure = new Error('No connection');
  await expect(read(Promise.reject(failure))).rejects.toBe(failure);
  await expect(read(Promise.resolve(5))).rejects.toThrow('iterable of chunks, found 5');
});

test('what can be both awaited and iterated is iterated', async () => {
  const both = Object.assign(Promise.resolve('{"other":1}'), {
    async *[Symbol.asyncIterator]() {
      yield BYTES;
    },
  });
  expect(await read(both)).toEqual([hex(BYTES)]);
});
