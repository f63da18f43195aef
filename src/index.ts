/// <reference lib="es2020" preserve="true" />

export type { Change } from './change/change.js';
export { type ChangeOptions, readChanges } from './change/read-changes.js';
export { BSON } from './core/codec/classic.js';
export type { DecodeOptions } from './core/codec/decode-options.js';
export { type DeserializeOptions, deserialize } from './core/codec/deserialize.js';
export type { DriverModule } from './core/codec/driver/classes.js';
export { toDriver } from './core/codec/driver/to-driver.js';
export { useDriver } from './core/codec/driver/use-driver.js';
export type { BuilderOptions, SerializeOptions } from './core/codec/encode-options.js';
export { calculateObjectSize, serialize } from './core/codec/serialize.js';
export { BSONArray } from './core/document/bson-array.js';
export { type ArrayBuilder, Builder } from './core/document/builder.js';
export { compilePaths, type PathsReader } from './core/document/compile-paths.js';
export { Document, type ElementIterator } from './core/document/document.js';
export { documentsIn } from './core/document/documents-in.js';
export { type Attempt, Element } from './core/document/element.js';
export { JSONReader } from './core/document/json-reader.js';
export type { Kind, Kinds, Value } from './core/document/kinds.js';
export { mapNames, mapValues } from './core/document/map.js';
export { REMOVE } from './core/document/rewriter.js';
export type { SelectOptions } from './core/document/selector.js';
export type { ParseOptions } from './core/json/parse/parser.js';
export {
  jsonTokens,
  type Sink,
  type WriteJSONOptions,
  writeJSON,
} from './core/json/print/chunks.js';
export type { JSONFormat } from './core/json/print/formats/by-name.js';
export type { PrintOptions } from './core/json/print/style.js';
export { lexJSON } from './core/json/tokens/lexer.js';
export type { JSONValueKind } from './core/json/tokens/pull-reader.js';
export type { JSONToken, JSONTokenKind } from './core/json/tokens/token.js';
export type { Collator } from './core/order/compare.js';
export { Ordering } from './core/order/ordering.js';
export { Binary } from './core/values/binary.js';
export { Code } from './core/values/code.js';
export { BSONDate } from './core/values/date.js';
export { DBPointer } from './core/values/db-pointer.js';
export { Decimal128 } from './core/values/decimal128.js';
export { Double } from './core/values/double.js';
export { Int32 } from './core/values/int32.js';
export type { Int64Like } from './core/values/int64.js';
export { Long } from './core/values/long.js';
export { MaxKey } from './core/values/max-key.js';
export { MinKey } from './core/values/min-key.js';
export { ObjectId, type ObjectIdLike } from './core/values/object-id.js';
export { BSONRegExp } from './core/values/regexp.js';
export { BSONSymbol } from './core/values/symbol.js';
export { Timestamp } from './core/values/timestamp.js';
export { BSONUndefined } from './core/values/undefined.js';
export type { UUIDOrder } from './core/values/uuid.js';
export type { Vector, VectorType } from './core/values/vector.js';
export type { Bytes } from './core/wire/bytes.js';
export { BSONError, type BSONErrorCode, type ErrorPlace } from './core/wire/errors/bson-error.js';
export type { Path } from './core/wire/path.js';
export { BSONType } from './core/wire/types.js';
export type { NameOptions } from './core/wire/unique-names.js';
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
export type { Collation, CollationOptions } from './query/collation.js';
export { type Difference, diff } from './query/diff/diff.js';
export { updateBetween } from './query/diff/update-between.js';
export { MatchType, matchTypeOf } from './query/filter/match-type.js';
export { compileFilter } from './query/filter/matcher.js';
export { indexKeys } from './query/index/index-keys.js';
export { type KeyRangesOptions, keyRanges } from './query/index/key-ranges.js';
export { compileProjection, type ProjectOptions, project } from './query/project/project.js';
export type { KeyRange } from './query/sort/field-keys.js';
export { keyRange } from './query/sort/key-range.js';
export {
  type CompareOptions,
  compareBy,
  type SortOptions,
  sortDocuments,
} from './query/sort/sort.js';
export { compileSortKey, type SortKeyOptions, sortKey } from './query/sort/sort-key.js';
export { compileUpdate, type UpdateOptions } from './query/update/update.js';
export { valueKey } from './query/value-key.js';
export type { SeriesOptions } from './series/bucket.js';
export { measurementsIn } from './series/measurements.js';
export type { Source } from './stream/chunks.js';
export type { DocumentStream, Documents } from './stream/document-stream.js';
export { type JSONBytesOptions, jsonBytes } from './stream/json-bytes.js';
export { mergeSorted } from './stream/merge-sorted.js';
export type { InputFormat, ReadOptions } from './stream/options.js';
export { readDocuments } from './stream/read-documents.js';
