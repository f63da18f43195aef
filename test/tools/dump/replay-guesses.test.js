import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BSONError, documentsIn } from '../../../src/index.js';
import { openDocuments } from '../../../src/node.js';
import { seeded } from '../../fuzz/mutate.js';
import { bsonobj } from '../../support/command.js';
import { describeWithFixtures, fixture, fixturePath } from '../../support/fixtures.js';
import {
  bsonOf,
  command,
  entriesOf,
  ids,
  insert,
  inTransaction,
  NO_OP,
  oplogOf,
  remove,
  replace,
  at as time,
  update,
  uuid,
} from '../../support/oplog.js';
import { hex } from '../../support/raw.js';
import { filesOf } from '../../support/streams.js';

// A replay gives the server's documents, or an error.

const ROUTE = /each shard's oplog on that shard's own dump/;
const inserts = (...all) => all.map((_id) => insert('db.c', { _id }));

/** The documents of `db.c` after some oplogs, and the notices. */
async function replayOf(
  { docs = [], options, files, limit, picks = { collection: 'db.c' } },
  ...oplogs
) {
  const at = filesOf({
    'dump/db/c.bson': bsonOf(docs),
    'dump/db/c.metadata.json': JSON.stringify({
      options,
      indexes: [],
      uuid: uuid(1).toHexString(false),
    }),
    ...files,
    ...Object.fromEntries(oplogs.map((bytes, n) => [`oplog-${n}`, bytes])),
  });
  const notices = [];
  const found = await openDocuments(at('dump'), {
    ...picks,
    oplogReplay: true,
    oplogFiles: oplogs.map((_, n) => at(`oplog-${n}`)),
    oplogLimit: limit,
    onNotice: (text) => notices.push(text),
  }).toArray();
  return Object.assign(
    found.map((doc) => doc.toObject()),
    { notices },
  );
}
const idsAfter = async (...args) => (await replayOf(...args)).map(({ _id }) => _id);

describe('several oplogs', () => {
  test('cut from one, and then shuffled, repeated or lost, give its documents or an error', async () => {
    const COUNT = 12;
    // Each leaves a trace, and several share a second.
    const entries = entriesOf(
      Array.from({ length: COUNT }, (_, n) => ({
        ...replace('db.c', 0, { $push: { seen: n } }),
        ts: time(1 + (n >> 2), 1 + (n & 3)),
      })),
    );
    const span = fc
      .tuple(fc.nat(COUNT - 1), fc.integer({ min: 1, max: COUNT }))
      .map(([start, size]) => [start, Math.min(start + size, COUNT)]);
    const outcomes = { right: 0, refused: 0 };
    await fc.assert(
      fc.asyncProperty(
        fc.array(span, { minLength: 1, maxLength: 4 }),
        fc.boolean(),
        fc.boolean(),
        fc.option(fc.integer({ min: 1, max: COUNT })),
        async (spans, isSorted, hasOwn, stop) => {
          if (isSorted) spans.sort(([a], [b]) => a - b);
          const limit = stop === null ? undefined : `${1 + (stop >> 2)}:${1 + (stop & 3)}`;
          const files = hasOwn ? { 'dump/oplog.bson': entries[0] } : {};
          const oplogs = spans.map((each) => Buffer.concat(entries.slice(...each)));
          const result = await replayOf(
            { docs: [{ _id: 0, seen: [] }], files, limit },
            ...oplogs,
          ).catch((error) => error);
          // Nothing can show a lost last file, nor a lost first one when the dump has no oplog.
          const first = hasOwn ? 0 : Math.min(...spans.map(([start]) => start));
          const end = Math.min(Math.max(...spans.map(([, after]) => after)), stop ?? COUNT);
          let reach = hasOwn ? 1 : first + 1;
          const isSound =
            first <= (stop ?? COUNT) &&
            spans.every(([start, after]) => {
              const overlaps = start < reach;
              reach = Math.max(reach, after);
              return overlaps;
            });
          if (result instanceof BSONError && !isSound) return void outcomes.refused++;
          expect(result[0]?.seen ?? result).toEqual(
            Array.from({ length: end - first }, (_, n) => first + n),
          );
          outcomes.right++;
        },
      ),
      { numRuns: 300 },
    );
    expect(Math.min(outcomes.right, outcomes.refused)).toBeGreaterThan(40);
  });

  const own = { files: { 'dump/oplog.bson': oplogOf([NO_OP], 5) } };
  test.each([
    [
      'the wrong order',
      {},
      [oplogOf(inserts(4, 5), 4), oplogOf(inserts(2, 3, 4), 2)],
      /wrong order.* 2:1/,
    ],
    [
      'a gap within one second',
      {},
      [oplogOf([NO_OP]), oplogOf([{ ...NO_OP, ts: time(1, 3) }])],
      /may be missing/,
    ],
    ['another entry of the same time', own, [oplogOf(inserts(1, 2), 5)], ROUTE],
    ['no entry of the dump’s time', own, [oplogOf([NO_OP, { ...NO_OP, ts: time(9) }])], ROUTE],
    [
      'a limit before them all',
      { limit: '20260305' },
      [oplogOf(inserts(1), 1e9)],
      /limit of 20260305:0 \(1970-08-23.* before/,
    ],
  ])('with %s are an error', (_, dump, oplogs, message) =>
    expect(replayOf(dump, ...oplogs)).rejects.toThrow(message),
  );

  test('may have entries that are older than the dump', async () =>
    expect(await idsAfter(own, oplogOf([...inserts(1), NO_OP, ...inserts(2)], 4))).toEqual([2]));
});

describe('a shard’s oplog', () => {
  const identity = { 'dump/admin/system.version.bson': bsonOf(ids('shardIdentity')) };
  const SIGNS = [
    remove('db.c', 1, { fromMigrate: true }),
    { op: 'd', ns: 'db.c', o: { k: 1, _id: 1 } },
    insert('config.cache.collections', { _id: 'db.c' }),
  ];

  test.each(SIGNS)('is known by %j, and needs that shard’s dump', async (entry) => {
    await expect(replayOf({}, oplogOf([entry]))).rejects.toThrow(ROUTE);
    expect((await replayOf({ files: identity }, oplogOf([entry]))).notices).toEqual([
      expect.stringMatching(/same server or shard/),
    ]);
  });

  test('is any oplog, for a dump through the router', () =>
    expect(
      replayOf({ files: { ...identity, 'dump/config/shards.bson': '' } }, oplogOf(inserts(1))),
    ).rejects.toThrow(ROUTE));

  test('that shares only a commit with the dump is doubted', async () => {
    const commit = inTransaction(1, { commitTransaction: 1 }, 1);
    const files = { ...identity, 'dump/oplog.bson': oplogOf([commit]) };
    expect((await replayOf({ files }, oplogOf([commit, NO_OP]))).notices).toEqual([
      expect.stringMatching(/of one shard/),
    ]);
  });
});

describe('what a log leaves out', () => {
  test('a capped collection loses its oldest, unless its server logs that', async () => {
    const capped = (more) => ({ docs: ids(7, 8), options: { capped: true, size: 4096, ...more } });
    expect(await idsAfter(capped({ max: 3 }), oplogOf(inserts(9, 7, 8, 1, 2)))).toEqual([8, 1, 2]);
    expect(await idsAfter(capped({ size: 2 * 14 }), oplogOf(inserts(1)))).toEqual([8, 1]);
    const lowered = oplogOf([...inserts(1), command('db', { collMod: 'c', cappedMax: 1 })]);
    expect(await idsAfter(capped({ max: 3 }), lowered)).toEqual([7, 8, 1]);
  });

  test('a clustered collection stays in the order of _id', async () => {
    const dump = { docs: ids(1, 3, 5), options: { clusteredIndex: { key: { _id: 1 } } } };
    expect(
      await idsAfter(dump, oplogOf([...inserts(6, 2), remove('db.c', 3), ...inserts(4)])),
    ).toEqual([1, 2, 4, 5, 6]);
  });

  test('an applyOps may upsert, and replace with no _id', async () => {
    const set = (_id) => replace('db.c', _id, { $set: { n: 1 } });
    const entries = [
      command('admin', { applyOps: [set(1), set(2)], alwaysUpsert: true }),
      command('admin', {
        applyOps: [
          set(3),
          { ...update('db.c', 4, { i: { n: 1 } }), b: true },
          replace('db.c', 5, { n: 1 }),
        ],
      }),
    ];
    expect([
      ...(await replayOf(
        {
          docs: [
            { _id: 1, a: 1 },
            { _id: 5, a: 1 },
          ],
        },
        oplogOf(entries),
      )),
    ]).toEqual([
      { _id: 1, a: 1, n: 1 },
      { _id: 5, n: 1 },
      { _id: 2, n: 1 },
      { _id: 4, n: 1 },
    ]);
  });

  test('the server’s own entries and databases are passed over', async () => {
    const entries = [
      ...['ci', 'cd', 'cu', 'km'].map((op) => ({ op, ns: '' })),
      ...['dropIdent', 'setMultikeyMetadata'].map((name) => command('db', { [name]: 'c' })),
      ...['config.c', 'local.c', 'admin.system.keys', '__mdb_internal_search.c', 'db.c'].map((ns) =>
        insert(ns, { _id: ns }),
      ),
    ];
    expect(await idsAfter({ picks: {} }, oplogOf(entries))).toEqual(['db.c']);
  });

  test('a batch that is chained as a transaction is held until it is whole', async () => {
    const part = (multiOpType, o, after) => ({ ...inTransaction(1, o, after), multiOpType });
    const batch = (type) =>
      oplogOf([
        part(type, { applyOps: inserts(1), ...(type > 1 && { partialTxn: true }) }),
        part(type, { applyOps: inserts(2), count: 2 }, 1),
      ]);
    expect(await idsAfter({ limit: '2' }, batch(1))).toEqual([1]);
    expect(await idsAfter({}, batch(1))).toEqual([1, 2]);
    expect(await idsAfter({ limit: '2' }, batch(2))).toEqual([]);
    expect(await idsAfter({}, batch(2))).toEqual([1, 2]);
  });
});

test('a rename drops the dump’s collection that had the name', async () => {
  const entries = [
    command('db', { create: 'new' }, { ui: uuid(2) }),
    insert('db.new', { _id: 2 }, { ui: uuid(2) }),
    command('db', { renameCollection: 'db.new', to: 'db.c', dropTarget: uuid(1) }, { ui: uuid(2) }),
  ];
  expect(await idsAfter({ docs: ids(1) }, oplogOf(entries))).toEqual([2]);
});

test('a folder that was renamed to a name with a dot is an error', async () => {
  const metadata = JSON.stringify({ indexes: [], uuid: uuid(2).toHexString(false) });
  const files = { 'dump/shop.bak/orders.bson': '', 'dump/shop.bak/orders.metadata.json': metadata };
  await expect(
    replayOf({ files }, oplogOf([remove('shop.orders', 1, { ui: uuid(2) })])),
  ).rejects.toThrow(/is in the database "shop"/);
});

test('many updates of a large document end as they do for a small one', async () => {
  const random = seeded(1);
  const pick = (list) => list[random(list.length)];
  const value = () => pick([1, [], [[1], { a: 1 }], { a: {}, b: [2] }]);
  const diffOf = (depth, isArray) => {
    const name = isArray ? random(3) : pick(['a', 'b', 'c']);
    const change =
      depth > 0 && random(3)
        ? { [`s${name}`]: diffOf(depth - 1, random(2)) }
        : isArray
          ? { [`u${name}`]: value() }
          : { [pick([...'uuuuuuid'])]: { [name]: value() } };
    return isArray ? { a: true, ...(random(12) === 0 && { l: 3 }), ...change } : change;
  };
  const pairs = Array.from({ length: 300 }, (_, n) => [2 * n, 2 * n + 1]);
  const docs = pairs
    .flatMap(([small, large]) => [
      { _id: small, pad: '' },
      { _id: large, pad: 'x'.repeat(5000) },
    ])
    .map((doc) => ({ ...doc, a: [[], {}], b: { a: [] } }));
  const entries = pairs.flatMap((pair) =>
    Array.from({ length: 8 }, () => diffOf(2, false)).flatMap((diff) =>
      pair.map((id) => update('db.c', id, diff)),
    ),
  );
  const texts = (await replayOf({ docs }, oplogOf(entries))).map(({ _id, pad, ...rest }) =>
    JSON.stringify(rest),
  );
  expect(pairs.map(([, large]) => texts[large])).toEqual(pairs.map(([small]) => texts[small]));
  expect(new Set(texts).size).toBeGreaterThan(200);
});

describeWithFixtures('the logs of real servers', () => {
  const path = (name) => fixturePath(`changes/${name}`);
  const replay = (dump, oplogs, ...args) =>
    bsonobj([
      'find',
      path(dump),
      '--oplog-replay',
      ...oplogs.flatMap((each) => ['--oplog-file', path(each)]),
      ...args,
    ]);
  const docsIn = (bytes) => Array.from(documentsIn(bytes), hex);
  const [A, B] = ['cluster/a.oplog.bson.gz', 'cluster/b.oplog.bson.gz'];
  const ORDERS = [
    '--oplog-limit',
    '1798170008:1',
    '--collection',
    'shop.orders',
    '--format',
    'bson',
  ];

  test('each shard’s own dump and oplog give its part of the cluster', async () => {
    const parts = [
      await replay('cluster/a0', [A], ...ORDERS),
      await replay('cluster/b0', [B], ...ORDERS),
    ].map(({ bytes }) => docsIn(bytes));
    expect(parts.map(({ length }) => length)).toEqual([25, 76]);
    expect(parts.flat().sort()).toEqual(
      docsIn(fixture('changes/cluster/truth-before/shop/orders.bson')).sort(),
    );
  });

  test.each([
    ['mongos0', [A, B]],
    ['mongos0', [A]],
    ['a0', [A, B]],
    ['a0', [B]],
  ])('%s with %j is an error', async (dump, oplogs) => {
    expect(await replay(`cluster/${dump}`, oplogs, ...ORDERS)).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(ROUTE),
    });
  });

  test.each(['cap', 'u'])('app.%s of MongoDB 4.2', async (name) => {
    const { bytes } = await replay(
      'server-4.2/base',
      ['server-4.2/oplog.bson.gz'],
      '--collection',
      `app.${name}`,
      '--format',
      'bson',
    );
    expect(docsIn(bytes).sort()).toEqual(
      docsIn(fixture(`changes/server-4.2/end/app/${name}.bson`)).sort(),
    );
  });

  test('a time series whose file has its own name', async () => {
    const out = filesOf({})('out/');
    expect(await replay('series-8.3/base', ['series-8.3/oplog.bson'], '--out', out)).toMatchObject({
      status: 0,
    });
    expect(hex(readFileSync(`${out}/tsWrite/s.bson`))).toBe(
      hex(fixture('changes/series-8.3/end/tsWrite/s.bson')),
    );
    expect(await bsonobj(['diff', out, path('series-8.3/end')])).toMatchObject({ status: 0 });
  });

  test('changes leaves migrations out, and has the keys and the images', async () => {
    const linesOf = async (name, ...args) => {
      const { stdout, stderr } = await bsonobj(['changes', path(name), ...args]);
      return Object.assign(stdout.trim().split('\n').map(JSON.parse), { stderr });
    };
    const deletes = await linesOf(
      A,
      '--collection',
      'shop.orders',
      '--where',
      '{ kind: "delete" }',
    );
    expect([deletes.length, deletes.stderr]).toEqual([
      5,
      expect.stringMatching(/Left out 75 changes/),
    ]);
    expect((await linesOf('same-id/events.bson')).slice(1, 4).map(({ key }) => key)).toEqual([
      undefined,
      { k: 0, _id: 'x' },
      { k: 9, _id: 'x' },
    ]);
    expect((await linesOf('images.events.bson'))[0]).toMatchObject({
      document: { a: 2 },
      before: { a: 1 },
    });
  });
});
