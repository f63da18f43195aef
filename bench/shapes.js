import { Binary, Decimal128, Long } from 'bson';
import { generate, list, random, word, words } from './collections.js';

const CYRILLIC = 0x430;
const CJK = 0x4e00;

/** Kinds of document that ordinary collections lack. The path is that of the last field. */
export const shapes = () =>
  Object.entries({
    'long text': () => ({ text: words(8000) }),
    'non-Latin text': () => ({ names: list(30, () => word(CYRILLIC)), text: words(800, CJK) }),
    '10,000 fields': () => Object.fromEntries(list(10_000, (i) => [`field${i}`, i])),
    integers: () => ({ values: list(2000, () => random(1e6)) }),
    doubles: () => ({ values: list(2000, () => random(1e9) / 7 + 0.1) }),
    dates: () => ({ values: list(500, () => new Date(1e12 + random(2e9) * 331)) }),
    int64: () => ({ values: list(500, (i) => new Long(random(2e9), i % 2 ? random(2e9) : 5)) }),
    Decimal128: () => ({ values: list(500, () => new Decimal128(`${random(1e9)}.${random(99)}`)) }),
    'large binaries': () => ({ data: new Binary(new Uint8Array(500_000).map(() => random(256))) }),
  }).map(([name, make]) => generate(name, 'label', 8, () => ({ ...make(), label: word() })));
