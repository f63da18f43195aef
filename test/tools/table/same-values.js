import assert from 'node:assert/strict';
import { Document } from '../../../src/index.js';
import { bytesOf } from '../../support/raw.js';
import { fieldsIn } from './tables.js';

// Compares what a reader made of a Parquet file with the BSON. The schema says only which name a
// column has, and which columns are Extended JSON. A reader's values are given as:
//
//   null, booleans, numbers, bigints, strings, and arrays for lists
//   { fields: [value] }, { entries: [[key, value]] }, { hex }, { time }, { unscaled, scale }

/** A Decimal128's sign, coefficient and exponent, by IEEE 754. */
export function decimalOf(bytes) {
  const bits = (bytes.readBigUInt64LE(8) << 64n) | bytes.readBigUInt64LE(0);
  const isLarge = ((bits >> 125n) & 3n) === 3n;
  const coefficient = isLarge ? 0n : BigInt.asUintN(113, bits);
  const size = coefficient < 10n ** 34n ? coefficient : 0n;
  return [bits >> 127n ? -size : size, ((bits >> (isLarge ? 111n : 113n)) & 0x3fffn) - 6176n];
}

function sameNumber(got, coefficient, exponent = 0n) {
  const [unscaled, scale] =
    typeof got === 'object' ? [got.unscaled, BigInt(got.scale)] : [BigInt(got), 0n];
  const shift = exponent + scale;
  if (shift < 0n) assert.equal(unscaled * 10n ** -shift, coefficient);
  else assert.equal(unscaled, coefficient * 10n ** shift);
}

const canonical = (bytes) => Document.wrap(bytes).jsonString({ format: 'canonical' });

function sameJSON(got, value) {
  const [read, stored] = [Document.fromJSON(`{"v":${got}}`).objdata(), bytesOf({ v: value })];
  // Text has one spelling for every NaN, and for every way to store a decimal zero.
  if (!stored.equals(read)) assert.match(got, /"NaN"|"\$numberDecimal":"-?0/);
  assert.equal(canonical(read), canonical(stored));
}

function sameValue(got, value, field) {
  const [type, bytes] = value ?? [0x0a];
  if (type === 0x0a) return assert.equal(got, null);
  if (field.kind === 'json') return sameJSON(got, value);
  switch (type) {
    case 0x01:
      return assert.equal(got, bytes.readDoubleLE());
    case 0x02:
      return assert.equal(got, bytes.toString('utf8', 4, bytes.length - 1));
    case 0x03:
      return field.kind === 'map' ? sameEntries(got, bytes, field) : sameFields(got, bytes, field);
    case 0x04: {
      const items = fieldsIn(bytes);
      assert.equal(got.length, items.length);
      for (const [n, [, item]] of items.entries()) sameValue(got[n], item, field.item);
      return;
    }
    case 0x05:
      return assert.equal(got.hex, bytes.toString('hex', 5));
    case 0x07:
      return assert.equal(got, bytes.toString('hex'));
    case 0x08:
      return assert.equal(got, bytes[0] === 1);
    case 0x09:
      return assert.equal(got.time, bytes.readBigInt64LE());
    case 0x10:
      return sameNumber(got, BigInt(bytes.readInt32LE()));
    case 0x12:
      return sameNumber(got, bytes.readBigInt64LE());
    case 0x13:
      return sameNumber(got, ...decimalOf(bytes));
    default:
      assert.fail(`Type ${type} is in a column of ${field.kind}`);
  }
}

function sameFields({ fields }, bytes, struct) {
  const stored = new Map(fieldsIn(bytes));
  assert.equal(fields.length, struct.fields.length);
  for (const [n, [name, field]] of struct.fields.entries()) {
    sameValue(fields[n], stored.get(name), field);
    stored.delete(name);
  }
  assert.deepEqual([...stored.keys()], []);
}

function sameEntries({ entries }, bytes, map) {
  const stored = fieldsIn(bytes);
  assert.deepEqual(
    entries.map(([key]) => key),
    stored.map(([name]) => name),
  );
  for (const [n, [, value]] of stored.entries()) sameValue(entries[n][1], value, map.item);
}

/** `rows` has a `{ fields }` for each document. */
export function assertSameValues(rows, docs, { root, isWrapped }) {
  assert.equal(rows.length, docs.length);
  for (const [n, doc] of docs.entries()) {
    sameFields(rows[n], isWrapped ? bytesOf({ document: [0x03, doc] }) : doc, root);
  }
}
