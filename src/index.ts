/// <reference lib="es2020" preserve="true" />

export type { Change } from './change/change.js';
export { type ChangeOptions, readChanges } from './change/read-changes.js';
export { BSON } from './codec/classic.js';
export type { DecodeOptions } from './codec/decode-options.js';
export { type DeserializeOptions, deserialize } from './codec/deserialize.js';
export type { DriverModule } from './codec/driver/classes.js';
export { toDriver } from './codec/driver/to-driver.js';
export { useDriver } from './codec/driver/use-driver.js';
export type { BuilderOptions, SerializeOptions } from './codec/encode-options.js';
export { calculateObjectSize, serialize } from './codec/serialize.js';
export { type ArrayBuilder, Builder } from './document/builder.js';
export { compilePaths, type PathsReader } from './document/compile-paths.js';
export { Document, type ElementIterator } from './document/document.js';
export { documentsIn } from './document/documents-in.js';
export { type Attempt, Element } from './document/element.js';
export { JSONReader } from './document/json-reader.js';
export type { Kind, Kinds, Value } from './document/kinds.js';
export type { SelectOptions } from './document/selector.js';
export type { ParseOptions } from './json/parse/parser.js';
export {
  jsonTokens,
  type Sink,
  type WriteJSONOptions,
  writeJSON,
} from './json/print/chunks.js';
export type { JSONFormat } from './json/print/formats/by-name.js';
export type { PrintOptions } from './json/print/style.js';
export { lexJSON } from './json/tokens/lexer.js';
export type { JSONValueKind } from './json/tokens/pull-reader.js';
export type { JSONToken, JSONTokenKind } from './json/tokens/token.js';
export type { ClassMapping } from './mapping/class-layout.js';
export {
  type DeserializeMappingOptions,
  deserializeBson,
  deserializeJson,
} from './mapping/read.js';
export { type CustomType, schema } from './mapping/schema.js';
export type { Infer, Schema } from './mapping/schema-class.js';
export {
  type JSONValue,
  type SerializeToBsonOptions,
  type SerializeToJsonOptions,
  type SerializeToJsonStringOptions,
  serializeToBson,
  serializeToJson,
  serializeToJsonString,
} from './mapping/write.js';
export type { Collator } from './order/compare.js';
export { Ordering } from './order/ordering.js';
export type { Collation, CollationOptions } from './query/collation.js';
export { type Difference, diff } from './query/diff/diff.js';
export { updateBetween } from './query/diff/update-between.js';
export { MatchType, matchTypeOf } from './query/filter/match-type.js';
export { compileFilter } from './query/filter/matcher.js';
export { compileProjection, type ProjectOptions, project } from './query/project/project.js';
export { type KeyRange, keyRange } from './query/sort/key-range.js';
export {
  type CompareOptions,
  compareBy,
  type SortOptions,
  sortDocuments,
} from './query/sort/sort.js';
export { compileSortKey, type SortKeyOptions, sortKey } from './query/sort/sort-key.js';
export { compileUpdate, type UpdateOptions } from './query/update/update.js';
export { valueKey } from './query/value-key.js';
export type { Source } from './stream/chunks.js';
export type { DocumentStream, Documents } from './stream/document-stream.js';
export { type JSONBytesOptions, jsonBytes } from './stream/json-bytes.js';
export { mergeSorted } from './stream/merge-sorted.js';
export type { InputFormat, ReadOptions } from './stream/options.js';
export { readDocuments } from './stream/read-documents.js';
export { Binary } from './values/binary.js';
export { Code } from './values/code.js';
export { BSONDate } from './values/date.js';
export { DBPointer } from './values/db-pointer.js';
export { Decimal128 } from './values/decimal128.js';
export { Double } from './values/double.js';
export { Int32 } from './values/int32.js';
export type { Int64Like } from './values/int64.js';
export { Long } from './values/long.js';
export { MaxKey } from './values/max-key.js';
export { MinKey } from './values/min-key.js';
export { ObjectId, type ObjectIdLike } from './values/object-id.js';
export { BSONRegExp } from './values/regexp.js';
export { BSONSymbol } from './values/symbol.js';
export { Timestamp } from './values/timestamp.js';
export { BSONUndefined } from './values/undefined.js';
export type { UUIDOrder } from './values/uuid.js';
export type { Vector, VectorType } from './values/vector.js';
export type { Bytes } from './wire/bytes.js';
export { BSONError, type BSONErrorCode, type ErrorPlace } from './wire/errors/bson-error.js';
export type { Path } from './wire/path.js';
export { BSONType } from './wire/types.js';
