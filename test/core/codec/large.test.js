import { expect, test } from 'vitest';
import { runInChild } from '../../support/child.js';

test('a 60 MB document makes the round trip, and its memory is released', () => {
  const { size, isSame, kept } = runInChild(
    ['--expose-gc'],
    `import { isDeepStrictEqual } from 'node:util';
    import { Document, deserialize, serialize } from 'bsonobj';
    function used() {
      gc();
      gc();
      const { heapUsed, arrayBuffers } = process.memoryUsage();
      return heapUsed + arrayBuffers;
    }
    function roundTrip() {
      const value = { text: 'x'.repeat(30e6), rows: Array.from({ length: 3e4 }, (_, i) => ({ i, s: 'é'.repeat(500) })) };
      const bytes = serialize(value);
      const viaText = Document.fromJSON(Document.wrap(bytes).jsonString());
      return { size: bytes.length, isSame: isDeepStrictEqual(deserialize(bytes), value) && bytes.equals(viaText.objdata()) };
    }
    const before = used();
    console.log(JSON.stringify({ ...roundTrip(), kept: used() - before }));`,
  );
  expect(size).toBeGreaterThan(60e6);
  expect(isSame).toBe(true);
  expect(kept).toBeLessThan(5e6);
});
