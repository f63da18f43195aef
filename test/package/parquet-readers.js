import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { hex } from '../support/raw.js';

// Two readers that share no code with each other or with the writer. Each gives a file's rows as
// `assertSameValues` takes them, by the types that the reader itself found.

export const READERS = ['@duckdb/node-api@1.5.6-r.1', 'parquet-wasm@0.8.0', 'apache-arrow@21.2.0'];

/** The readers that are installed in `app`. */
export async function readersIn(app) {
  const require = createRequire(join(app, 'package.json'));
  const duckdb = require('@duckdb/node-api');
  const arrow = require('apache-arrow');
  const rust = require('parquet-wasm/node');
  const connection = await duckdb.DuckDBConnection.create();
  const query = async (sql) => (await connection.runAndReadAll(sql)).getRows();

  function fromDuckDB(value, type) {
    if (value === null || typeof value !== 'object') return value;
    if (value instanceof duckdb.DuckDBListValue)
      return value.items.map((item) => fromDuckDB(item, type.valueType));
    if (value instanceof duckdb.DuckDBBlobValue) return { hex: hex(value.bytes) };
    if (value instanceof duckdb.DuckDBUUIDValue) return { hex: `${value}`.replaceAll('-', '') };
    if (value instanceof duckdb.DuckDBTimestampTZValue) return { time: value.micros / 1000n };
    if (value instanceof duckdb.DuckDBDecimalValue)
      return { unscaled: value.value, scale: value.scale };
    if (value instanceof duckdb.DuckDBMapValue) {
      return {
        entries: value.entries.map((entry) => [entry.key, fromDuckDB(entry.value, type.valueType)]),
      };
    }
    return {
      fields: type.entryNames.map((name, n) => fromDuckDB(value.entries[name], type.entryTypes[n])),
    };
  }

  /** From Arrow's buffers, since its getters round. */
  function fromArrow(data, at) {
    const { type, children, values, valueOffsets } = data;
    if (!data.getValid(at)) return null;
    const [start, end] = [valueOffsets?.[at], valueOffsets?.[at + 1]];
    const items = () =>
      Array.from({ length: end - start }, (_, n) => fromArrow(children[0], start + n));
    switch (arrow.Type[type.typeId]) {
      case 'Struct':
        return { fields: children.map((child) => fromArrow(child, at)) };
      case 'List':
        return items();
      case 'Map':
        return { entries: items().map(({ fields }) => fields) };
      case 'Utf8':
        return Buffer.from(values.subarray(start, end)).toString();
      case 'Binary':
        return { hex: hex(values.subarray(start, end)) };
      case 'FixedSizeBinary':
        return { hex: hex(values.subarray(16 * at, 16 * at + 16)) };
      case 'Bool':
        return ((values[at >> 3] >> (at & 7)) & 1) === 1;
      case 'Timestamp':
        return (
          type.unit === arrow.TimeUnit.MILLISECOND &&
          type.timezone === 'UTC' && { time: values[at] }
        );
      case 'Decimal': {
        const bits = values
          .subarray(4 * at, 4 * at + 4)
          .reduceRight((sum, word) => (sum << 32n) | BigInt(word), 0n);
        return { unscaled: BigInt.asIntN(128, bits), scale: type.scale };
      }
      default:
        return values[at];
    }
  }

  return {
    query,
    async DuckDB(file, sql = `SELECT * FROM '${file}'`) {
      const result = await connection.runAndReadAll(sql);
      const types = result.columnTypes();
      return result
        .getRows()
        .map((row) => ({ fields: row.map((value, n) => fromDuckDB(value, types[n])) }));
    },
    'parquet-wasm'(file) {
      const { batches } = arrow.tableFromIPC(rust.readParquet(readFileSync(file)).intoIPCStream());
      return batches.flatMap(({ data }) =>
        Array.from({ length: data.length }, (_, at) => fromArrow(data, at)),
      );
    },
  };
}
