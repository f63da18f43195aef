import { Double, serialize } from 'bson';
import { describe, expect, test } from 'vitest';
import { Document, readChanges } from '../../src/index.js';
import {
  at,
  command,
  entriesOf,
  insert,
  inTransaction,
  NO_OP,
  remove,
  replace,
  update,
} from '../support/oplog.js';
import { hex } from '../support/raw.js';
import { drain } from '../support/streams.js';

const wrap = (value) => Document.wrap(serialize(value));
const lineOf = ({ time, kind, collection, id, to }) =>
  [time.t, kind, collection, id.eoo() ? to : id.value()].join(' ').trim();
const read = (docs, options, map = lineOf) => drain(readChanges(docs, options), map);
const oplog = (entries) => entriesOf(entries).map((bytes) => Document.wrap(bytes));
const linesOf = async (entries, options) => {
  const { docs, error } = await read(oplog(entries), options);
  return error ? [...docs, `${error.code}: ${error.message}`] : docs;
};
const only = async (doc) => (await read([doc], {}, (change) => change)).docs[0];
const ops = (...ids) => ids.map((_id) => insert('d.c', { _id }));

describe('oplog entries', () => {
  test('each kind has its collection and its _id', async () => {
    expect(
      await linesOf([
        insert('d.c', { _id: 7 }),
        NO_OP,
        update('d.c', 7, { i: { _id2: 1 } }),
        replace('d.c.e', 7, { n: 1, _id: 7 }),
        remove('d.c', 7),
        command('d', { createIndexes: 'c', name: 'n_1' }),
        command('d', { renameCollection: 'd.c', to: 'e.f' }),
        command('e', { drop: 'f' }),
        command('e', { dropDatabase: 1 }),
        command('admin', { applyOps: [...ops(1), command('admin', { applyOps: ops(2) })] }),
      ]),
    ).toEqual([
      '1 insert d.c 7',
      '3 update d.c 7',
      '4 replace d.c.e 7',
      '5 delete d.c 7',
      '6 other d.c',
      '7 rename d.c e.f',
      '8 drop e.f',
      '9 other e',
      '10 insert d.c 1',
      '10 insert d.c 2',
    ]);
  });

  test('a transaction counts from its commit, and an aborted one never', async () => {
    expect(
      await linesOf([
        inTransaction(1, { applyOps: ops(1, 2), partialTxn: true }),
        inTransaction(2, { applyOps: ops(3), prepare: true }),
        inTransaction(3, { applyOps: ops(4), prepare: true }),
        ...ops(5),
        inTransaction(1, { applyOps: ops(6), count: 3 }, 1),
        inTransaction(2, { abortTransaction: 1 }, 2),
        inTransaction(3, { commitTransaction: 1 }, 3),
        inTransaction(4, { applyOps: ops(7), partialTxn: true }),
      ]),
    ).toEqual(['4 5', '5 1', '5 2', '5 6', '7 4'].map((each) => each.replace(' ', ' insert d.c ')));
  });

  test.each([
    ['a commit alone', [NO_OP, inTransaction(1, { commitTransaction: 1 }, 1)]],
    ['its last part alone', [NO_OP, inTransaction(1, { applyOps: ops(1) }, 1)]],
    [
      'a part missing in its middle',
      [
        inTransaction(1, { applyOps: ops(1), partialTxn: true }),
        inTransaction(1, { applyOps: ops(3), count: 3 }, 1),
      ],
    ],
  ])('%s is no transaction', async (_, entries) => {
    const said =
      'truncated: The oplog lacks some entries of the transaction that commits at 2:1 (1970-01-01T00:00:02Z)';
    expect(await linesOf([...entries, ...ops(9)])).toEqual([said]);
    const errors = [];
    const onError = ({ code, message }) => errors.push(`${code}: ${message}`);
    expect(await linesOf([...entries, ...ops(9)], { onError })).toEqual(['3 insert d.c 9']);
    expect(errors).toEqual([said]);
  });

  test.each([at(3, 1), '3:1', '3', new Date(3999), '1970-01-01T01:00:03.5+01:00'])(
    'until %s leaves that time out',
    async (until) => expect(await linesOf(ops(1, 2, 3, 4), { until })).toHaveLength(2),
  );

  test.each(['2026-03-04', '2026-03-04T09:15:00', '2026-13-04T09:15:00Z', '-1', 5, null])(
    'until cannot be %s',
    async (until) => expect((await read([], { until })).error.code).toBe('invalid-argument'),
  );

  test('what is no history is an error that says when', async () => {
    expect(await linesOf([...ops(1), { ...NO_OP, ts: at(1) }])).toEqual([
      '1 insert d.c 1',
      expect.stringMatching(/Two entries have the time 1:1 .* two shards/),
    ]);
    expect(await linesOf([{ op: 'i', ns: 'd.c' }])).toEqual([
      expect.stringMatching(/At 1:1 .*"o"/),
    ]);
    expect((await read([wrap({ a: 1 })])).error.message).toMatch(/neither an oplog entry/);
    for (const wrong of [[{ op: 'n' }], 'oplog.bson', undefined])
      expect((await read(wrong)).error.code).toBe('invalid-argument');
  });

  test('apply gives what the server stores', async () => {
    const before = wrap({ _id: 1, a: 1 });
    const after = async (entry, doc) => (await only(oplog([entry])[0])).apply(doc);
    for (const [entry, stored] of [
      [insert('d.c', { n: new Double(1), _id: 1 }), { _id: 1, n: new Double(1) }],
      [replace('d.c', 1, { name: 'b', _id: 1 }), { _id: 1, name: 'b' }],
      [replace('d.c', 1, { _id: 1, q: 1, $price: 2 }), { _id: 1, q: 1, $price: 2 }],
      [update('d.c', 1, { i: { 'x.y': 2 } }), { _id: 1, a: 1, 'x.y': 2 }],
      [replace('d.c', 1, { $v: 1, $set: { 'x.y': 2 } }), { _id: 1, a: 1, x: { y: 2 } }],
      [update('d.c', 1, { d: { _id: false }, u: { a: 2 } }), { _id: 1, a: 2 }],
      [update('d.c', 1, { i: { b: 2, _id: 1 } }), { _id: 1, a: 1, b: 2 }],
      [replace('d.c', 1, { diff: { u: { a: 2 } }, $v: 2 }), { _id: 1, a: 2 }],
      [command('d', { collMod: 'c' }), { _id: 1, a: 1 }],
    ])
      expect(hex(await after(entry, before))).toBe(hex(serialize(stored)));
    expect(await after(remove('d.c', 1), before)).toBe(undefined);
    expect(await after(command('d', { drop: 'c' }), before)).toBe(undefined);
    expect(await after(update('d.c', 1, { u: { a: 2 } }), undefined)).toBe(undefined);
    await expect(after(update('d.c', 1, { q: {} }), before)).rejects.toThrow(/^At 1:1 /);
  });

  test('a transaction outlives the buffer that it is read from', async () => {
    const buffer = Buffer.alloc(1000);
    function* reusing() {
      const parts = [
        inTransaction(1, { applyOps: ops(1), partialTxn: true }),
        inTransaction(1, { applyOps: ops(2), count: 2 }, 1),
      ];
      for (const bytes of entriesOf(parts))
        yield Document.wrapAt(buffer.fill(0).fill(bytes, 0, bytes.length), 0);
    }
    expect(await read(reusing())).toEqual({ docs: ['2 insert d.c 1', '2 insert d.c 2'] });
  });

  test('a migration is left out unless it is asked for, but a copy of the server’s own is not', async () => {
    const moved = { fromMigrate: true };
    const entries = [
      remove('d.c', 1, moved),
      command('admin', { applyOps: [remove('d.c', 2, moved), remove('d.c', 3)] }),
      command('admin', { applyOps: ops(4) }, moved),
      command('d', { drop: 'c' }, moved),
      insert('d.tmpdnF1u.convertToCapped.c', { _id: 5 }, moved),
    ];
    expect(await linesOf(entries)).toEqual([
      '2 delete d.c 3',
      '5 insert d.tmpdnF1u.convertToCapped.c 5',
    ]);
    expect(await linesOf(entries, { migrations: true })).toHaveLength(6);
  });

  test('the key has the shard key where the entry has it', async () => {
    const key = { k: 5, _id: 1 };
    const entries = [
      insert('d.c', { n: 1, ...key }, { o2: key }),
      { ...update('d.c', 1, { u: { n: 2 } }), o2: key },
      { op: 'd', ns: 'd.c', o: key },
      insert('d.c', { n: 1, ...key }),
      command('d', { drop: 'c' }),
    ];
    expect((await read(oplog(entries), {}, (change) => change.key.toObject())).docs).toEqual([
      key,
      key,
      key,
      { _id: 1 },
      {},
    ]);
  });

  test('a result outlives the bytes of its entry', async () => {
    const [bytes] = entriesOf(ops(1));
    const after = (await only(Document.wrap(bytes))).apply(undefined);
    bytes.fill(0);
    expect(after.toObject()).toEqual({ _id: 1 });
  });
});

describe('change events', () => {
  const event = (operationType, more) =>
    wrap({ operationType, clusterTime: at(1), ns: { db: 'd', coll: 'c' }, ...more });
  const key = { documentKey: { region: 'x', _id: 7 } };
  const updated = async (before, updateDescription) =>
    (await only(event('update', { ...key, updateDescription }))).apply(wrap(before));

  test('they have the same kinds, and may share a time', async () => {
    const { docs, error } = await read([
      event('insert', { ...key, fullDocument: { _id: 7 } }),
      event('delete', key),
      event('rename', { to: { db: 'e', coll: 'f' } }),
      event('dropDatabase', { ns: { db: 'd' } }),
      event('insert', { splitEvent: { fragment: 1, of: 2 } }),
    ]);
    expect(docs).toEqual(['1 insert d.c 7', '1 delete d.c 7', '1 rename d.c e.f', '1 other d']);
    expect(error.message).toMatch(/split into fragments/);
  });

  test.each([
    [
      { a: 1, b: { c: 1 }, d: 1 },
      { updatedFields: { a: 2, z: 1, 'b.e': 3 }, removedFields: ['d', 'b.c'] },
      { a: 2, b: { e: 3 }, z: 1 },
    ],
    [
      { l: [1, { n: 2 }, 3, 4] },
      { updatedFields: { 'l.1.n': 5, 'l.0': 0 }, truncatedArrays: [{ field: 'l', newSize: 2 }] },
      { l: [0, { n: 5 }] },
    ],
    [{ l: [1] }, { updatedFields: { 'l.2': 3 } }, { l: [1, null, 3] }],
    [
      { a: 1, b: 1 },
      { updatedFields: { z: 1, a: 2 }, truncatedArrays: [] },
      { b: 1, z: 1, a: 2 },
    ],
    [
      { l: ['a'] },
      { updatedFields: { 'l.n': 1, 'l.0.n': 2 }, truncatedArrays: [] },
      { l: ['a'], 'l.n': 1, 'l.0.n': 2 },
    ],
    // With no truncatedArrays, as before MongoDB 5.0.
    [
      { a: 1 },
      { updatedFields: { 'n.m': 1, z: 1, 'n.o.p': 2, a: 2 } },
      { a: 2, n: { m: 1, o: { p: 2 } }, z: 1 },
    ],
    [{ l: [1, 2, 3] }, { removedFields: ['l.1', 'l.7', 'no.such'] }, { l: [1, null, 3] }],
    [{ l: [1] }, { updatedFields: { 'l.2.n': 3 } }, { l: [1, null, { n: 3 }] }],
    [{ o: { 0: 1 } }, { updatedFields: { 'o.0': 2 } }, { o: { 0: 2 } }],
    [
      { o: { n: 1 } },
      { updatedFields: { 'o.p.q': 2 }, truncatedArrays: [] },
      { o: { n: 1, 'p.q': 2 } },
    ],
    [
      { a: { b: 1 }, 'a.b': 1 },
      { updatedFields: { 'a.b': 2 }, disambiguatedPaths: { 'a.b': ['a.b'] } },
      { a: { b: 1 }, 'a.b': 2 },
    ],
    [
      { a: { b: 1 }, 'a.b': 1 },
      { updatedFields: { 'a.b': 2 }, disambiguatedPaths: {} },
      { a: { b: 2 }, 'a.b': 1 },
    ],
  ])('%j, after %j', async (before, description, after) => {
    expect(hex(await updated(before, description))).toBe(hex(serialize(after)));
  });

  test('one with no time is at zero, which until refuses', async () => {
    const events = [event('delete', key), event('delete', { ...key, clusterTime: undefined })];
    expect((await read(events)).docs).toEqual(['1 delete d.c 7', '0 delete d.c 7']);
    expect((await read(events, { until: '9' })).error.message).toMatch(
      /no clusterTime, which until needs/,
    );
  });

  test.each([1500, 40_000])('a path of %i parts is too deep', async (parts) => {
    const updatedFields = { [Array(parts).fill('a').join('.')]: 1 };
    for (const more of [{}, { truncatedArrays: [] }, { disambiguatedPaths: {} }])
      await expect(updated({ a: {} }, { updatedFields, ...more })).rejects.toMatchObject({
        code: 'too-deep',
      });
  });

  test('a path that could be two fields is never guessed', () =>
    expect(updated({ a: { b: 1 }, 'a.b': 1 }, { updatedFields: { 'a.b': 2 } })).rejects.toThrow(
      /which field "a.b" is; open the stream with showExpandedEvents/,
    ));
});
