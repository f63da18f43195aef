import fc from 'fast-check';
import { bytesOf, raw } from './raw.js';

// Values of every type. Small pools of names and numbers make ties and near ties common.

const text = fc.oneof(
  fc.constantFrom('', 'a', 'ab', 'a\0', 'a\0b', 'a\x01', '～', '😀', '\ufeffa', '\ufffd', '"\\/\n'),
  fc.string({ unit: 'binary', maxLength: 40 }),
  fc.string({ maxLength: 90, size: 'max' }),
);
const cstring = text.map((value) => value.replaceAll('\0', ''));
const name = fc.oneof(
  { weight: 4, arbitrary: fc.constantFrom('a', 'b', 'c', '0', '') },
  cstring.map((value) => value.replace(/^\$/, '')),
);
const id = fc
  .uint8Array({ minLength: 12, maxLength: 12 })
  .map((b) => Buffer.from(b).toString('hex'));
const uint32 = fc.integer({ min: 0, max: 2 ** 32 - 1 });
const small = fc.integer({ min: -2, max: 2 });
const nearEdge = fc
  .tuple(fc.constantFrom(0n, 2n ** 53n, -(2n ** 53n), 2n ** 62n), small)
  .map(([edge, step]) => edge + BigInt(step));

export const int64 = fc.oneof(nearEdge, fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }));

export const rawNumber = fc.oneof(
  fc.oneof(small, fc.integer()).map(raw.int32),
  fc.oneof(nearEdge.map(Number), fc.double(), fc.constantFrom(0.1, -0, Number.NaN)).map(raw.double),
  int64.map(raw.int64),
  fc.tuple(nearEdge, small).map(([value, exponent]) => raw.decimal(value, exponent)),
  fc
    .tuple(
      fc.bigInt({ min: 1n - 10n ** 34n, max: 10n ** 34n - 1n }),
      fc.integer({ min: -6176, max: 6111 }),
    )
    .map(([value, exponent]) => raw.decimal(value, exponent)),
  fc.constantFrom(raw.decimalNaN, raw.decimalInfinity),
);

const scalar = fc.oneof(
  { weight: 5, arbitrary: rawNumber },
  { weight: 2, arbitrary: text.map(raw.string) },
  text.map(raw.symbol),
  text.map(raw.code),
  id.map(raw.objectId),
  fc.boolean().map(raw.boolean),
  fc.oneof(int64, fc.integer({ min: -1e14, max: 3e14 })).map(raw.date),
  fc.tuple(uint32, uint32).map(([t, i]) => raw.timestamp(t, i)),
  fc.tuple(fc.uint8Array(), fc.constantFrom(0, 2, 4, 9, 255)).map((parts) => raw.binary(...parts)),
  fc.tuple(cstring, fc.constantFrom('', 'i', 'imsu', 'x')).map((parts) => raw.regex(...parts)),
  fc.tuple(text, id).map((parts) => raw.dbPointer(...parts)),
  fc.constantFrom(raw.null, raw.undefined, raw.minKey, raw.maxKey),
);

const { value, fields } = fc.letrec((tie) => ({
  fields: fc.array(fc.tuple(name, tie('value')), { maxLength: 4 }),
  value: fc.oneof(
    { maxDepth: 3 },
    { weight: 8, arbitrary: scalar },
    { weight: 2, arbitrary: tie('fields').map(raw.document) },
    { weight: 2, arbitrary: fc.array(tie('value'), { maxLength: 3 }).map((v) => raw.array(...v)) },
    fc.tuple(text, tie('fields')).map((parts) => raw.codeWithScope(...parts)),
  ),
}));

export const rawValue = value;
export const documentBytes = fields.map(bytesOf);
