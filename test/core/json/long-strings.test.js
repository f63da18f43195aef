import { expect, test } from 'vitest';
import { Document } from '../../../src/index.js';

// Escapes make text longer than its bytes. These outgrow any buffer that is kept between calls.
test.each([
  ['escapes, then plain text', '\x01'.repeat(400_000) + 'x'.repeat(2_000_000)],
  ['escapes among other characters', 'é"\n\x01 plain'.repeat(200_000)],
  ['plain text', 'x'.repeat(3_000_000)],
])('a long string of %s prints as JSON.stringify has it, and reads back', (_, s) => {
  const doc = Document.from({ s });
  for (const format of ['relaxed', 'shell']) {
    const text = doc.jsonString(format);
    expect(text.includes(JSON.stringify(s))).toBe(true);
    expect(Document.fromJSON(text, { lenient: true }).get('s') === s).toBe(true);
  }
});
