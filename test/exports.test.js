import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import * as main from 'bsonobj';
import * as node from 'bsonobj/node';
import { expect, test } from 'vitest';

// Every name here is a promise: a release may add to these lists, but never take from them.

const words = (text) => text.trim().split(/\s+/).sort();

test('the entry points export these values', () => {
  expect(Object.keys(main).sort()).toEqual(
    words(`
      Document Element Builder Ordering documentsIn compilePaths BSONError BSONType
      ObjectId Long Timestamp Decimal128 Binary BSONRegExp Code BSONSymbol BSONUndefined DBPointer
      MinKey MaxKey BSONDate Int32 Double
      jsonBytes writeJSON jsonTokens lexJSON JSONReader
      serialize deserialize calculateObjectSize BSON toDriver useDriver
      compileFilter MatchType matchTypeOf sortDocuments compareBy sortKey project
      compileProjection compileSortKey compileUpdate diff updateBetween
      serializeToBson deserializeBson serializeToJson serializeToJsonString deserializeJson schema
      readDocuments valueKey keyRange mergeSorted readChanges mapValues mapNames REMOVE BSONArray
      indexKeys keyRanges measurementsIn`),
  );
  expect(Object.keys(node).sort()).toEqual(
    words(
      'openDocuments writeDocuments sortOnDisk listCollections writeDump diffCollections parquetSchemaOf',
    ),
  );
});

test('and these types', () => {
  const typesIn = (file) =>
    [...readFileSync(file, 'utf8').matchAll(/export (type )?\{([^}]*)\}/g)]
      .flatMap(([, areTypes, list]) =>
        list.split(',').filter((name) => areTypes || name.includes('type ')),
      )
      .flatMap((name) => name.match(/\w+(?=\s*$)/) ?? [])
      .sort();
  expect(typesIn('src/index.ts')).toEqual(
    words(`
      ArrayBuilder Attempt BSONErrorCode BuilderOptions Bytes ElementIterator Kind Kinds Path Value
      Int64Like ObjectIdLike UUIDOrder Vector VectorType
      JSONFormat JSONToken JSONTokenKind JSONValueKind ParseOptions PrintOptions Sink WriteJSONOptions
      DecodeOptions DeserializeOptions DriverModule SerializeOptions CompareOptions SortOptions
      SortKeyOptions ProjectOptions UpdateOptions Difference
      ClassMapping CustomType Infer JSONValue Schema
      DeserializeMappingOptions SerializeToBsonOptions SerializeToJsonOptions SerializeToJsonStringOptions
      DocumentStream InputFormat ReadOptions Source
      Collator Documents ErrorPlace PathsReader Collation CollationOptions KeyRange
      Change ChangeOptions SelectOptions NameOptions JSONBytesOptions KeyRangesOptions SeriesOptions`),
  );
  expect(typesIn('src/node.ts')).toEqual(
    words(`ByteStream DiskSortOptions WriteOptions OpenOptions DumpOptions CollectionInfo
      DiffCollectionsOptions DocumentDifference ReplayOptions ParquetSchema ParquetColumn`),
  );
});

test('Node loads long at the first division, and not with the library', () => {
  const program = `
    const { Long } = require('bsonobj');
    const isLoaded = () => require.resolve('long') in require.cache;
    console.log(isLoaded(), String(Long.fromNumber(42).div(5)), isLoaded());`;
  expect(String(execFileSync(process.execPath, ['-e', program]))).toBe('false 8 true\n');
});
