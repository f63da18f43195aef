import { expect, test } from 'vitest';
import * as lib from '../../../src/index.js';
import { runInChild } from '../../support/child.js';

const { Binary, Document, deserialize, sortKey, writeJSON } = lib;
const doc = Document.from({ b: new Uint8Array(100), s: 'x'.repeat(100) });

test.each([
  [
    'a chunk of writeJSON',
    () => {
      const chunks = [];
      writeJSON(doc, (chunk) => chunks.push(chunk));
      return chunks[0];
    },
  ],
  ['a sort key', () => sortKey(doc, { s: 1 })],
  ['a new Binary', () => new Binary(new Uint8Array(100)).bytes],
  ['a Binary that was read', () => doc.getBinary('b').bytes],
  ['a promoted Buffer', () => deserialize(doc.objdata(), { promoteBuffers: true }).b],
  ['a copy', () => doc.copy().objdata()],
])('%s has an ArrayBuffer of its own', (_, make) => {
  const bytes = make();
  expect([bytes.byteOffset, bytes.buffer.byteLength]).toEqual([0, bytes.length]);
});

test('giving chunks to a web byte stream harms nothing else', () => {
  const code = `import { Document, writeJSON } from 'bsonobj';
    const doc = Document.from({ n: 1 });
    const body = new ReadableStream({ type: 'bytes', start(stream) {
      writeJSON(doc, (chunk) => stream.enqueue(chunk));
      stream.close();
    } });
    console.log(JSON.stringify([await new Response(body).json(), doc, Buffer.from('a').length]));`;
  expect(runInChild([], code)).toEqual([{ n: 1 }, { n: 1 }, 1]);
});

test('nor does transferring the bytes of the empty document', () => {
  const code = `import { Document } from 'bsonobj';
    const { buffer } = Document.EMPTY.objdata();
    structuredClone(buffer, { transfer: [buffer] });
    console.log(Document.EMPTY.jsonString());`;
  expect(runInChild([], code)).toEqual({});
});
