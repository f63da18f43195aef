import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Document } from '../../../src/index.js';
import { bytesOf, raw, unhex } from '../../support/raw.js';
import { HARD_CASES } from './hard-cases.js';
import { decimalOf } from './same-values.js';
import { collection, fieldsIn, fromJSON, range } from './tables.js';

// Puts documents together again from what a reader made of their pinned columns and `_rest`, by the manual's
// rules. Both sides come to one form: a Map without nulls, an array, null, or a text for any other value.

function numberOf(coefficient, exponent = 0n) {
  if (coefficient === 0n) return '0';
  return coefficient % 10n
    ? `${coefficient}e${exponent}`
    : numberOf(coefficient / 10n, exponent + 1n);
}

const doubleOf = (n) =>
  Number.isInteger(n) && !Object.is(n, -0) ? numberOf(BigInt(n)) : `double ${n}`;
const mapOf = (entries) => new Map(entries.filter(([, value]) => value !== null));

function formOf([type, bytes]) {
  if (type === 0x0a) return null;
  if (type === 0x03) return mapOf(fieldsIn(bytes).map(([name, value]) => [name, formOf(value)]));
  if (type === 0x04) return fieldsIn(bytes).map(([, value]) => formOf(value));
  if (type === 0x01) return doubleOf(bytes.readDoubleLE());
  if (type === 0x10) return numberOf(BigInt(bytes.readInt32LE()));
  if (type === 0x12) return numberOf(bytes.readBigInt64LE());
  if (type === 0x13 && (bytes[15] & 0x78) !== 0x78) return numberOf(...decimalOf(bytes));
  return Document.wrap(bytesOf({ v: [type, bytes] })).jsonString('canonical');
}

const parsed = (text) => fieldsIn(Document.fromJSON(text).objdata());
const LEAVES = {
  string: (text) => formOf(raw.string(text)),
  boolean: (value) => formOf(raw.boolean(value)),
  int64: (value) => numberOf(value),
  double: doubleOf,
  decimal: ({ unscaled, scale }) => numberOf(unscaled, -BigInt(scale)),
  timestamp: ({ time }) => formOf(raw.date(time)),
  objectId: (text) => formOf(raw.objectId(text)),
  uuid(text) {
    assert.match(text, /^\w{8}(-\w{4}){3}-\w{12}$/);
    return formOf(raw.binary(unhex(text.replaceAll('-', '')), 4));
  },
  bytes: ({ hex }) => formOf(raw.binary(unhex(hex))),
  json: (text) => formOf(parsed(`{"v":${text}}`)[0][1]),
};

function read(value, { type, fields, item }) {
  if (value === null) return null;
  if (type === 'list') return value.map((each) => read(each, item));
  if (type === 'map') return mapOf(value.entries.map(([key, each]) => [key, read(each, item)]));
  if (type !== 'struct') return LEAVES[type](value);
  return mapOf(fields.map((each, n) => [each.field ?? each.name, read(value.fields[n], each)]));
}

function rebuilt(row, fields) {
  assert.equal(row.fields.length, fields.length + 1);
  const [doc, rest] = [read(row, { type: 'struct', fields }), row.fields.at(-1)];
  for (const [path, value] of rest === null ? [] : parsed(rest)) {
    const names = `${path}.`
      .match(/(?:\\.|[^.\\])*\./gs)
      .map((name) => name.slice(0, -1).replace(/\\(.)/g, '$1'));
    const last = names.pop();
    const parent = names.reduce((at, name) => (at instanceof Map ? at.get(name) : at[name]), doc);
    assert.equal(parent instanceof Map ? (parent.get(last) ?? null) : parent[last], null);
    if (parent instanceof Map) parent.set(last, formOf(value));
    else parent[last] = formOf(value);
  }
  return doc;
}

const textOf = (form) =>
  JSON.stringify(form, (_, each) =>
    each instanceof Map ? { fields: [...each].sort(([a], [b]) => (a < b ? -1 : 1)) } : each,
  );

/** The rows may be in any order. */
export function assertRebuilds(rows, docs, columns) {
  assert.ok(Array.isArray(rows), rows.error);
  assert.deepEqual(
    rows.map((row) => textOf(rebuilt(row, columns))).sort(),
    docs.map((doc) => textOf(formOf([0x03, Buffer.from(doc)]))).sort(),
  );
}

/** The documents of some days. The second day is like the first, and the third is not. */
export const drifting = fc
  .tuple(collection, collection)
  .map(([docs, others]) => [docs.slice(0, 10), docs.slice(10), others, []]);

const days = (...texts) => texts.map((text) => (text ? fromJSON(`{ _id: 1, v: ${text} }`) : []));
const NAMES = [
  'email',
  'Email',
  'email_2',
  'EMAIL',
  '',
  '_rest',
  '_REST',
  'a.b',
  'a\\',
  '$x',
  'é',
  'É',
];
const named = (value) => NAMES.map((name, n) => [name, value(n)]);
const UUID = 'UUID("00112233-4455-6677-8899-aabbccddeeff")';
const byId = (n, value) => bytesOf({ m: raw.document({ [`k.${n}`]: value }) });

/** Days that did not read as one table without a schema, or lost digits, and names that engines confuse. */
export const HARD_DAYS = {
  'null, then a date': days('null', 'ISODate("2026-01-01")'),
  'an empty array, then documents in it': days('[]', '[{ a: 1 }]', '{}'),
  'no documents, then some': days('', '1'),
  'longer decimals': days(
    ...['9.99', '10.99', '9.125', '1E+37', 'NaN'].map((n) => `Decimal128("${n}")`),
  ),
  'an integer, then a double': days('1', '2.5', 'Long("9007199254740993")'),
  'a double, then an integer that it would round': days('2.5', '1', 'Long("9007199254740993")'),
  'text, then a number': days('["N1"]', '["N1", 5, null, "N2"]'),
  UUIDs: days(
    `[{ u: ${UUID} }]`,
    `[{ u: ${UUID} }, { u: BinData(3, "ABEiM0RVZneImaq7zN3u/w==") }]`,
  ),
  'names that engines confuse': [raw.int32, (n) => raw.string(`${n}`)].map((value) => [
    bytesOf([...named(value), ['inner', raw.document(named(value))]]),
  ]),
  'a path that looks like Extended JSON': [
    fromJSON('{ a: 1 }'),
    [bytesOf({ $numberInt: raw.string('1') })],
  ],
  'a map, then other values in it': [
    range(200).map((n) => byId(n, raw.int32(n))),
    [byId(1, raw.string('x'))],
  ],
  'ids as top-level names': [HARD_CASES['ids as top-level names']()[0].slice(0, 11_000)],
};
