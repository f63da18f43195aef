import { checkInteger } from '../../values/arguments.js';
import { Binary } from '../../values/binary.js';
import type { UUIDOrder } from '../../values/uuid.js';
import { encodeVector, type VectorType } from '../../values/vector.js';
import { expected } from '../../wire/errors/bson-error.js';
import { tooLarge } from '../../wire/limits.js';
import { decodeBase64, decodeHex } from '../../wire/runtime.js';
import * as Char from '../../wire/text/chars.js';
import * as Type from '../../wire/type-codes.js';
import { doubleFromText } from './scan-number.js';
import {
  hasArgument,
  type ParseValue,
  takeLooseNumber,
  takeString,
  uint32FromText,
  type ValueSource,
  writeUUIDText,
} from './value-source.js';

/** The calls by which shells and tools print binary data, by their names. */
export function binaryCalls(): Record<string, ParseValue> {
  return {
    BinData: subtypeThenData(decodeBase64),
    HexData: subtypeThenData(decodeHex),
    'Binary.createFromBase64': dataThenSubtype((source) => decodeBase64(takeString(source))),
    'Binary.createFromHexString': dataThenSubtype((source) => decodeHex(takeString(source))),
    Binary: dataThenSubtype(takeBuffer),
    MD5: (source) => write(source, decodeHex(takeString(source)), Binary.SUBTYPE_MD5),
    UUID: uuidIn('standard'),
    'JUUID LegacyJavaUUID': uuidIn('java'),
    'NUUID CSUUID LegacyCSharpUUID': uuidIn('csharp'),
    'LUUID PYUUID LegacyPythonUUID': uuidIn('python'),
    'Binary.fromInt8Array': vectorOf('int8', 'Int8Array'),
    'Binary.fromFloat32Array': vectorOf('float32', 'Float32Array'),
    'Binary.fromPackedBits': vectorOf('packedBit', 'Uint8Array'),
  };
}

function write({ out }: ValueSource, data: Uint8Array, subtype: number): number {
  out.binary(data, subtype);
  return Type.BINARY;
}

function takeByte(source: ValueSource): number {
  return checkInteger(uint32FromText(takeLooseNumber(source)), 0, 255);
}

function subtypeThenData(decode: (text: string) => Uint8Array): ParseValue {
  return (source) => {
    const subtype = takeByte(source);
    source.scanner.expect(Char.COMMA);
    return write(source, decode(takeString(source)), subtype);
  };
}

function dataThenSubtype(take: (source: ValueSource) => Uint8Array): ParseValue {
  return (source) => write(source, take(source), hasArgument(source) ? takeByte(source) : 0);
}

/** .NET writes a UUID in braces. */
function uuidIn(order: UUIDOrder): ParseValue {
  return (source) =>
    writeUUIDText(source.out, takeString(source).replace(/^\{(.*)\}$/, '$1'), order);
}

/** Takes `name(`, which may have `new` before it. */
function openCall({ scanner }: ValueSource, name: string): void {
  scanner.peek();
  let word = scanner.word();
  if (word === 'new' && scanner.peek() !== Char.END) word = scanner.word();
  if (word !== name) throw expected('invalid-json', `${name}(…)`, word);
  scanner.expect(Char.OPEN_PAREN);
}

/** `Buffer.from("…", "hex")`, as mongosh 1 prints it. */
function takeBuffer(source: ValueSource): Uint8Array {
  openCall(source, 'Buffer.from');
  const text = takeString(source);
  source.scanner.expect(Char.COMMA);
  const encoding = takeString(source);
  if (encoding !== 'hex' && encoding !== 'base64')
    throw expected('invalid-json', '"hex" or "base64"', encoding);
  source.scanner.expect(Char.CLOSE_PAREN);
  return encoding === 'hex' ? decodeHex(text) : decodeBase64(text);
}

function vectorOf(type: VectorType, arrayName: string): ParseValue {
  return (source) => {
    const { scanner, out } = source;
    const values: number[] = [];
    openCall(source, arrayName);
    scanner.expect(Char.OPEN_BRACKET);
    for (
      let more = !scanner.accept(Char.CLOSE_BRACKET);
      more;
      more = scanner.hasMore(Char.CLOSE_BRACKET)
    ) {
      if (values.push(doubleFromText(takeLooseNumber(source))) > out.maxSize)
        throw tooLarge(out.maxSize);
    }
    scanner.expect(Char.CLOSE_PAREN);
    const padding = hasArgument(source) ? takeByte(source) : 0;
    return write(source, encodeVector(type, values, padding), Binary.SUBTYPE_VECTOR);
  };
}
