import { writeRegex } from '../../values/regex-parts.js';
import { expected } from '../../wire/errors/bson-error.js';
import * as Char from '../../wire/text/chars.js';
import * as Type from '../../wire/type-codes.js';
import type { Writer } from '../../wire/writer.js';
import { parseBinary } from './binary-wrapper.js';
import { isNumberStart } from './scan-number.js';
import { scanNameText } from './scan-string.js';
import {
  type ParseValue,
  parseObjectId,
  parseScopeOf,
  parseTimestampFields,
  takeFields,
  takeNumber,
  takeQuotedNumber,
  takeString,
  type ValueSource,
  writeDecimalText,
  writeDoubleText,
  writeInt32Text,
  writeInt64Text,
  writeIsoDate,
  writeObjectIdText,
  writeSymbolText,
  writeUUIDText,
} from './value-source.js';

/**
 * The wrappers of Extended JSON v2, by their first name. Each function starts after that name's
 * colon, and ends after the closing brace.
 */
export const WRAPPERS: ReadonlyMap<string, ParseValue> = new Map([
  ['$oid', ofString(writeObjectIdText)],
  ['$numberInt', ofString(writeInt32Text, takeQuotedNumber)],
  ['$numberLong', ofString(writeInt64Text, takeQuotedNumber)],
  ['$numberDouble', ofString(writeDoubleText, takeQuotedNumber)],
  ['$numberDecimal', ofString(writeDecimalText, takeQuotedNumber)],
  ['$uuid', ofString(writeUUIDText)],
  ['$symbol', ofString(writeSymbolText)],
  ['$date', alone(parseDate)],
  ['$binary', alone(parseBinary)],
  ['$timestamp', alone((source) => parseTimestampFields(source, takeNumber))],
  ['$regularExpression', alone(parseRegex)],
  ['$dbPointer', alone(parseDBPointer)],
  ['$minKey', marker('1', Type.MIN_KEY)],
  ['$maxKey', marker('1', Type.MAX_KEY)],
  ['$undefined', marker('true', Type.UNDEFINED)],
  ['$code', parseCodeFirst],
  ['$scope', parseScopeFirst],
]);

function close({ scanner }: ValueSource): void {
  if (scanner.hasMore(Char.CLOSE_BRACE)) throw scanner.unexpected('"}" to end the wrapper');
}

function alone(parse: ParseValue): ParseValue {
  return (source, depth) => {
    const type = parse(source, depth);
    close(source);
    return type;
  };
}

function ofString(
  write: (out: Writer, text: string) => number,
  take: typeof takeString = takeString,
): ParseValue {
  return (source) => {
    const type = write(source.out, take(source));
    close(source);
    return type;
  };
}

function marker(word: string, type: number): ParseValue {
  return alone(({ scanner }) => {
    scanner.peek();
    if (scanner.word() !== word) throw scanner.error(`Expected ${word}`);
    return type;
  });
}

function parseDate(source: ValueSource): number {
  const { scanner, out } = source;
  const byte = scanner.peek();
  if (byte === Char.OPEN_BRACE) {
    takeFields(source, ['$numberLong'], () => writeInt64Text(out, takeQuotedNumber(source)));
  } else if (isNumberStart(byte)) {
    scanner.needLenient('A $date that is a bare number');
    writeInt64Text(out, takeNumber(source));
  } else {
    writeIsoDate(source, takeString(source));
  }
  return Type.DATE;
}

function parseRegex(source: ValueSource): number {
  const [pattern, flags] = takeFields(source, ['pattern', 'options'], () => takeString(source));
  writeRegex(source.out, pattern, flags);
  return Type.REGEX;
}

function parseDBPointer(source: ValueSource, depth: number): number {
  const { out } = source;
  const start = out.position;
  const parts = takeFields(source, ['$ref', '$id'], (name) => {
    if (name === '$ref') out.string(takeString(source));
    else parseObjectId(source, depth);
    return out.setAside(start);
  });
  for (const part of parts) out.copy(part, 0, part.length);
  return Type.DB_POINTER;
}

function expectName(source: ValueSource, wanted: string): void {
  const name = scanNameText(source.scanner, source.out);
  if (name !== wanted) throw expected('invalid-json', `"${wanted}"`, name);
}

function parseCodeFirst(source: ValueSource, depth: number): number {
  const code = takeString(source);
  if (!source.scanner.hasMore(Char.CLOSE_BRACE)) {
    source.out.string(code);
    return Type.CODE;
  }
  expectName(source, '$scope');
  parseScopeOf(source, code, depth);
  close(source);
  return Type.CODE_WITH_SCOPE;
}

function parseScopeFirst(source: ValueSource, depth: number): number {
  const { scanner, out } = source;
  const start = out.position;
  source.document(depth);
  const scope = out.setAside(start);
  if (!scanner.accept(Char.COMMA)) throw scanner.unexpected('"$code" beside "$scope"');
  expectName(source, '$code');
  out.open();
  out.string(takeString(source));
  out.copy(scope, 0, scope.length);
  out.setLength(start);
  close(source);
  return Type.CODE_WITH_SCOPE;
}
