import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { serialize } from 'bson';
import { describe, expect, test } from 'vitest';
import * as lib from '../../../src/index.js';
import { seeded } from '../../fuzz/mutate.js';
import { archiveOf } from '../../support/archive.js';
import { collectionsOf } from '../../support/collections.js';
import { bsonobj } from '../../support/command.js';
import { DAMAGE, damaged, LAYOUTS } from '../../support/damage.js';
import { hex } from '../../support/raw.js';
import { drain, filesOf } from '../../support/streams.js';

const dumpOf = (...values) => Buffer.concat(values.map((value) => serialize(value)));
const about = (options = {}, ...indexes) => JSON.stringify({ options, indexes });

test('writing over an input is one for one, or keeps the original and says where', async () => {
  const random = seeded(Number(process.env.BSONOBJ_SEED ?? 1));
  const pick = (list) => list[random(list.length)];
  const { Long, Document } = lib;
  const docs = collectionsOf(lib).orders.map((doc, n) => doc.set('n', Long.fromNumber(n)));
  // Each option, with what it asks to have changed.
  const OPTIONS = [
    [
      ['--update', '{$set: {k: NumberLong(2)}}'],
      (all) => all.map((doc) => doc.set('k', Long.fromNumber(2))),
    ],
    [['--fields', '-note'], (all) => all.map((doc) => doc.remove('note'))],
    [['--sort', '{n: -1}'], (all) => all.toSorted((a, b) => b.getNumber('n') - a.getNumber('n'))],
    [['--where', '{total: {$gt: 9}}']],
    [['--where', '{total: {$gt: 0}}']],
    [['--where', '{"to.city": "oslo"}']],
    [['--limit', '30']],
    [['--limit', '7']],
    [['--skip', '1']],
    [['--skip-bad']],
    [['--skip-bad']],
    [['--replace-invalid-utf8']],
    [['--uuid', 'java']],
    ...['plain', 'relaxed', 'shell', 'bson', 'csv'].map((format) => [['--format', format]]),
  ];
  const outcomes = { refused: 0, kept: 0, edited: 0 };
  for (let round = 0; round < 250; round++) {
    const file = LAYOUTS[pick(Object.keys(LAYOUTS))](docs);
    const plain = random(2) ? file.bytes : damaged(file, pick(Object.keys(DAMAGE)), random).bytes;
    const isPacked = random(4) === 0;
    const original = isPacked ? gzipSync(plain) : plain;
    const at = filesOf({ f: original, other: dumpOf({ _id: 1 }) });
    const chosen = [
      ...new Map([0, 1, 2].map(() => pick(OPTIONS)).map((each) => [each[0][0], each])).values(),
    ];
    const files = random(8) === 0 ? [at('f'), at(pick(['f', 'other']))] : [at('f')];
    const args = ['find', ...files, ...chosen.flatMap(([flags]) => flags), '--out', at('f')];
    const { status, stderr } = await bsonobj(args);
    const [now, note] = [readFileSync(at('f')), `round ${round}: ${args.join(' ')}`];
    if (status !== 0) {
      outcomes.refused++;
      expect([now.equals(original), readdirSync(at())], note).toEqual([true, ['f', 'other']]);
    } else if (existsSync(at('f.~1~'))) {
      outcomes.kept++;
      expect(readFileSync(at('f.~1~')).equals(original), note).toBe(true);
      expect(stderr, note).toContain(`The original is kept as ${at('f.~1~')}`);
    } else {
      outcomes.edited++;
      const before = await drain(lib.readDocuments(plain), (doc) =>
        Document.wrap(doc.copy().objdata()),
      );
      const wanted = chosen.reduce((all, [, change]) => change?.(all) ?? all, before.docs);
      const after = await drain(lib.readDocuments(isPacked ? gunzipSync(now) : now), hex);
      expect([before.error, after], note).toEqual([undefined, { docs: wanted.map(hex) }]);
    }
  }
  expect(Math.min(...Object.values(outcomes))).toBeGreaterThan(15);
});

describe('writing over an input', () => {
  const users = dumpOf({ _id: 1, city: 'Oslo' }, { _id: 2, city: 'Oslo' });
  const inPlace = (at, name, ...args) => bsonobj(['find', at(name), ...args, '--out', at(name)]);

  test('gives the counts, and takes the number after the highest', async () => {
    const at = filesOf({ 'u.bson': users, 'u.bson.~9~': '', 'v.bson.~20~': '' });
    expect((await inPlace(at, 'u.bson', '--where', '{city: "oslo"}')).stderr).toBe(
      `bsonobj: ${at('u.bson')}: Wrote 0 documents in place of 2 (left out 2). The original is kept as ${at('u.bson.~10~')}\n`,
    );
    expect(readFileSync(at('u.bson.~10~'))).toEqual(users);
  });

  test('with --no-backup gives the counts alone, and a masked field leaves no copy', async () => {
    const at = filesOf({ 'u.bson': users });
    expect((await inPlace(at, 'u.bson', '--update', '{$unset: {city: 1}}')).stderr).toBe('');
    expect((await inPlace(at, 'u.bson', '--limit', '1', '--no-backup')).stderr).toMatch(
      /1 document in place of 2.*No backup/,
    );
    expect(readdirSync(at())).toEqual(['u.bson']);
  });

  test('keeps the original after a fault that skipped nothing', async () => {
    const at = filesOf({ 'u.gz': gzipSync(users).fill(0, gzipSync(users).length - 8) });
    expect((await inPlace(at, 'u.gz', '--skip-bad')).stderr).toMatch(/met 1 fault.*u.gz.~1~/);
  });

  test('through a link keeps the backup beside the file itself', async () => {
    const at = filesOf({ 'data/u.bson': users });
    symlinkSync(at('data/u.bson'), at('u.bson'));
    expect((await inPlace(at, 'u.bson', '--limit', '1')).stderr).toContain('data/u.bson.~1~');
    expect(readFileSync(at('data/u.bson.~1~'))).toEqual(users);
  });

  test('one wrong length costs one document of 2,000', async () => {
    const bytes = dumpOf(...Array.from({ length: 2000 }, (_, n) => ({ _id: n + 1 }))).fill(
      16,
      142,
      143,
    );
    const at = filesOf({ 'f.bson': bytes });
    expect((await inPlace(at, 'f.bson', '--skip-bad')).stderr).toMatch(
      /1,999 documents.*f.bson.~1~\nbsonobj: Skipped 1 damaged part: 14 bytes\n$/,
    );
  });

  test.each([
    ['{"n":18446744073709551615}', [], 'rounded 1 number'],
    ['{"n":1234567890.12345678901}', [], 'rounded 1 number'],
    ['{"d":{"$date":"2021-03-05T22:00:00.1234Z"}}', ['--truncate-dates'], 'truncated 1 date'],
    ['{"s":"\xe9"}', ['--replace-invalid-utf8'], 'invalid UTF-8 in 1 place'],
    ['{"s":"\xe9"}', ['--encoding', 'koi8-r'], 'converted 1 file'],
    ['{"n":1.0}', ['--format', 'plain'], 'does not read back'],
    ['{"n":0.10000000000000001,"m":1.1000000000000000888,"k":1.5000000000000000}', [], undefined],
    ['{"d":{"$date":"2021-03-05T22:00:00.123Z"}}', ['--truncate-dates'], undefined],
  ])('of %s with %j keeps a backup for: %s', async (text, args, reason) => {
    const at = filesOf({ 'a.json': Buffer.from(text, 'latin1') });
    const { stderr } = await inPlace(at, 'a.json', ...args);
    expect([stderr, existsSync(at('a.json.~1~'))]).toEqual(
      reason ? [expect.stringContaining(reason), true] : ['', false],
    );
  });

  test.each([
    ["{n: {$numberLong:'5'}}", '{$set: {m: 1}}'],
    ['{n: new NumberLong(5)}', '{$set: {m: 1}}'],
    ['{n: 1}', '{$set: {n: NumberLong(5)}}'],
  ])('of %s by %s leaves an int64', async (text, update) => {
    const at = filesOf({ 'a.json': text });
    expect((await inPlace(at, 'a.json', '--update', update)).stderr).toBe('');
    expect(JSON.parse(readFileSync(at('a.json'))).n).toEqual({ $numberLong: '5' });
  });

  test('keeps a collection that others merge into, and its backup is then no data', async () => {
    const at = filesOf({ 'd/a.bson': users, 'd/b.bson': dumpOf({ _id: 3 }) });
    const all = () => readdirSync(at('d')).map((name) => at(`d/${name}`));
    expect((await bsonobj(['find', ...all(), '--out', at('d/a.bson')])).stderr).toMatch(
      /3 documents in place of 2 \(read 1 from other files\)/,
    );
    for (const files of [all(), [at('d')]])
      expect((await bsonobj(['count', ...files])).stdout).toBe('4\n');
    expect((await bsonobj(['diff', at('d/a.bson.~1~'), at('d/a.bson')])).status).toBe(1);
  });

  test('keeps a file of the dump that was not read, and tells of a new one', async () => {
    const at = filesOf({ 'd/db/a.bson': users, 'd/db/b.bson': dumpOf({ _id: 3 }) });
    const copy = (name) => bsonobj(['find', at('d'), '--collection', 'db.a', '--out', at(name)]);
    expect((await copy('d/db/b.bson')).stderr).toMatch(/did not read this file.*b.bson.~1~/);
    expect((await copy('d/all.bson')).stderr).toContain('is now a part of the dump');
    expect((await copy('all.bson')).stderr).toBe('');
  });
});

describe('status 0', () => {
  test.each([
    'ulimit -f 4; "$0" dist/cli.js find "$1" > "$1.out"',
    ...(existsSync('/dev/full') ? ['"$0" dist/cli.js validate "$1" > /dev/full'] : []),
  ])('is not given by %s', (script) => {
    const at = filesOf({ 'n.json': '{"_id":1}\n'.repeat(2000) });
    const { status, stderr } = spawnSync('sh', ['-c', script, process.execPath, at('n.json')]);
    expect([status, `${stderr}`]).toEqual([
      1,
      expect.stringMatching(/^bsonobj: standard output: /),
    ]);
  });

  const cutArchive = () => {
    const bytes = archiveOf([['a', serialize({ _id: 1 })]], { listing: { a: { k: 1 } } });
    return bytes.fill(' ', bytes.indexOf('"k":1}') + 5, bytes.indexOf('"k":1}') + 6);
  };
  test.each([
    [{ 'z.archive.gz': '' }, ['z.archive.gz'], /0 bytes/],
    [{ 'd/a.bson.gz': '' }, ['d'], /0 bytes/],
    [{ 'd/a.bson': '', 'd/a.metadata.json': '{"options' }, ['d'], /metadata of "d.a"/],
    [{ 'd/a.bson': '', 'd/a.metadata.json': '' }, ['d/a.bson', 'd/a.metadata.json'], /metadata/],
    [{ 'd/db/a.bson': '', 'd/prelude.json': '{' }, ['d'], /prelude.json/],
    [{ 'd/w.metadata.json': about({ timeseries: {} }) }, ['d'], /not its .bson/],
    [{ a: cutArchive() }, ['a'], /metadata of "db.a"/],
  ])('is not given by validate in case %#', async (files, names, message) => {
    expect(await bsonobj(['validate', ...names.map(filesOf(files))])).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(message),
    });
  });
});

describe('diff', () => {
  const BASE = { 'db/a.bson': dumpOf({ _id: 1 }), 'db/a.metadata.json': about() };
  const compare = (a, b, ...args) =>
    bsonobj(['diff', filesOf({ ...BASE, ...a })(), filesOf({ ...BASE, ...b })(), ...args]);
  const spoilt = { 'db/a.bson': dumpOf({ _id: 1, s: 'ab' }).fill(0xff, 20, 21) };
  const index = (key, more) => ({ 'db/a.metadata.json': about({}, { name: 'i', key, ...more }) });
  const oplog = (n) => ({ 'oplog.bson': dumpOf({ ts: 1, op: 'n' }, { ts: 2, op: 'i', o: { n } }) });
  const old = (name) => ({ 'db/system.indexes.bson': dumpOf({ key: { n: 1 }, ns: 'db.a', name }) });

  test.each([
    [spoilt, ['--skip-bad']],
    [spoilt, ['--replace-invalid-utf8']],
    [{ 'db/b.metadata.json': about() }, []],
    [{ 'db/a.metadata.json': '{' }, []],
  ])('gives 2 when it could not compare in full (case %#)', async (files, args) => {
    expect((await compare(files, files, ...args)).status).toBe(2);
  });

  test('does not call numbers equal that it rounded', async () => {
    const at = filesOf({
      a: '{_id:1,n:18446744073709551615}',
      b: '{_id:1,n:18446744073709551614}',
    });
    expect(await bsonobj(['diff', at('a'), at('b')])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('Rounded 2 numbers'),
    });
  });

  test.each([
    [{}, { 'db/e.bson': '' }, { kind: 'added', collection: 'db.e', part: 'collection' }],
    [{ 'db/v.metadata.json': about({ viewOn: 'a' }) }, {}, { kind: 'removed', part: 'view' }],
    [
      {},
      { 'db/a.metadata.json': about({ capped: true }) },
      { kind: 'changed', part: 'collection' },
    ],
    [{}, { 'db/e.bson': dumpOf({ _id: 5 }) }, { kind: 'added', collection: 'db.e', key: 5 }],
    [{}, index({ n: 1 }), { kind: 'added', collection: 'db.a', part: 'index', key: 'i' }],
    [index({ n: 1 }), index({ n: 1 }, { unique: true }), { kind: 'changed', part: 'index' }],
    [index({ n: 1, m: 1 }), index({ m: 1, n: 1 }), { kind: 'changed', part: 'index' }],
    [{}, old('i'), { kind: 'added', collection: 'db.a', part: 'index' }],
    [oplog(1), oplog(2), { kind: 'changed', collection: 'oplog', key: 2 }],
  ])('reports case %#, and nothing against itself', async (a, b, line) => {
    const { status, stdout } = await compare(a, b);
    expect([status, JSON.parse(stdout)]).toMatchObject([1, line]);
    expect(await compare(b, b)).toMatchObject({ status: 0, stdout: '', stderr: '' });
  });

  test('takes one index for the same, however its dump spells it', async () => {
    const spelt = index({ n: { $numberInt: '1' } }, { v: 2, background: true });
    expect((await compare(old('i'), spelt)).status).toBe(0);
  });

  test('pairs the buckets of a time series under either name', async () => {
    const series = (name) => ({
      'db/w.metadata.json': about({ timeseries: {} }),
      [`db/${name}.bson`]: dumpOf({ _id: 1, control: {} }),
    });
    for (const args of [[], ['--collection', 'db.w']])
      expect((await compare(series('w'), series('system.buckets.w'), ...args)).status).toBe(0);
  });

  test('says that --where matched nothing', async () => {
    expect((await compare({}, {}, '--where', '{_id: 2}')).stderr).toContain('matched no document');
  });
});
