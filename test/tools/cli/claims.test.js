import { appendFileSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { serialize } from 'bson';
import { describe, expect, test, vi } from 'vitest';
import { openDocuments, writeDump } from '../../../src/node.js';
import { archiveOf } from '../../support/archive.js';
import { bsonobj } from '../../support/command.js';
import { filesOf } from '../../support/streams.js';

const docs = Array.from({ length: 200 }, (_, _id) => serialize({ _id, text: 'some text' }));
const ALL = Buffer.concat(docs);
const DUMP = { 'in/db/a.bson': ALL, 'in/db/a.metadata.json': '{}' };

describe('status 0 says that the whole dump was read', () => {
  const broken = {
    'a lost collection': () => filesOf({ ...DUMP, 'in/db/b.metadata.json': '{}' }),
    'a lost collection with damaged metadata': () =>
      filesOf({ ...DUMP, 'in/db/b.metadata.json': '{"' }),
    'a server’s folder in it': () =>
      filesOf({ ...DUMP, 'in/data/WiredTiger': '', 'in/data/storage.bson': docs[0] }),
    'a dangling link': () => {
      const at = filesOf(DUMP);
      symlinkSync(at('unmounted'), at('in/other'));
      return at;
    },
  };

  test.each(Object.keys(broken))('and %s is not that', async (name) => {
    const at = broken[name]();
    const commands = [
      ['list'],
      ['find'],
      ['count'],
      ['count', '--by', 'text'],
      ['stats'],
      ['validate'],
    ];
    for (const args of [
      ...commands,
      ['find', '--out', at('all.bson')],
      ['find', '--out', at('out/')],
    ])
      expect([args, (await bsonobj([...args, at('in')])).status]).toEqual([args, 1]);
    expect(readdirSync(at())).toEqual(['in']);
    expect((await bsonobj(['diff', at('in'), at('in')])).status).toBe(2);
    expect(await bsonobj(['count', at('in'), '--skip-bad'])).toMatchObject({
      status: 0,
      stdout: '200\n',
    });
    expect((await bsonobj(['count', at('in'), '--collection', 'db.a'])).status).toBe(0);
    const faults = [];
    await openDocuments(at('in'), { onError: (error) => faults.push(error) }).toArray();
    expect(faults).toHaveLength(1);
  });

  test('a server’s own folder is named', async () => {
    const at = filesOf({
      WiredTiger: 'WiredTiger\n',
      'storage.bson': docs[0],
      'collection-1.wt': '',
    });
    expect(await bsonobj(['validate', at()])).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(/WiredTiger.*mongodump/),
    });
  });

  test('a rescue that saves nothing has status 1, and writes nothing', async () => {
    const at = filesOf({
      bad: docs[0].subarray(0, -1),
      good: ALL,
      empty: '',
      'in/db/a.bson': Buffer.alloc(99),
    });
    const rescue = async (...args) => (await bsonobj(['find', '--skip-bad', ...args])).status;
    expect([
      await rescue(at('bad'), '--out', at('a.bson')),
      await rescue(at('in'), '--out', at('out/')),
    ]).toEqual([1, 1]);
    await expect(writeDump(at('in'), at('out'), { onError() {} })).rejects.toThrow(
      'No document could be saved',
    );
    expect([existsSync(at('a.bson')), existsSync(at('out')), await rescue(at('empty'))]).toEqual([
      false,
      false,
      0,
    ]);
    expect([
      await rescue(at('bad'), at('good'), '--out', at('a.bson')),
      readFileSync(at('a.bson')),
    ]).toEqual([1, ALL]);
    expect(await rescue(at('good'), '--where', '{_id: -1}')).toBe(0);
  });

  test('a comparison that skipped damage has status 2', async () => {
    const at = filesOf({ a: Buffer.concat([ALL, Buffer.alloc(9)]), b: ALL });
    expect((await bsonobj(['diff', at('a'), at('b'), '--skip-bad'])).status).toBe(2);
  });
});

describe.each([
  ['a shell’s warning', '/bin/bash: warning: setlocale: LC_ALL: cannot change locale\n'],
  ['a line of a JSON log', '{"t":{"$date":"2026-01-05T10:00:00Z"},"msg":"starting"}\n'],
])('with %s before it, --skip-bad saves all of', (_, line) => {
  const archive = archiveOf([['a', ...docs]]);
  test.each(Object.entries({ BSON: ALL, 'an archive': archive, gzip: gzipSync(archive) }))(
    '%s',
    async (_, dump) => {
      const whole = Buffer.concat([Buffer.from(line), dump]);
      const args = ['find', '--skip-bad', '--format', 'bson', '--where', '{msg: null}'];
      async function* inTwoParts() {
        yield* [Buffer.from(line), dump];
      }
      const file = filesOf({ in: whole })('in');
      for (const result of [
        await bsonobj([...args, file]),
        await bsonobj(args, { input: inTwoParts() }),
      ])
        expect([result.status, result.bytes.equals(ALL)]).toEqual([0, true]);
      expect((await bsonobj(['count', file])).status).toBe(1);
    },
  );
});

test('documents whose label is lost are counted when a collection is picked', async () => {
  const archive = archiveOf([
    ['a', ...docs],
    ['b', docs[0]],
  ]);
  const input = archive.fill(0, 0, archive.indexOf(docs[10]));
  for (const args of [
    ['--collection', 'db.a'],
    ['--exclude', 'db.a'],
  ])
    expect((await bsonobj(['count', '--skip-bad', ...args], { input })).stderr).toMatch(
      /190 documents lost the name.*pick no collection/,
    );
  expect((await bsonobj(['count', '--skip-bad'], { input })).stdout).toBe('191\n');
});

describe('no slip destroys the only copy', () => {
  const backupOf = (path) => existsSync(`${path}.~1~`) && readFileSync(`${path}.~1~`);

  test.each([['find'], ['count', '--by', 'text']])(
    'when %s replaces documents with none',
    async (...args) => {
      const old = gzipSync(ALL);
      const path = filesOf({ 'z.bson.gz': old })('z.bson.gz');
      const run = () => bsonobj([...args, '--where', '{_id: -1}', '--out', path], { input: ALL });
      expect([(await run()).stderr, backupOf(path)]).toEqual([
        expect.stringMatching(/no documents.*kept as/),
        old,
      ]);
      expect([(await run()).stderr, existsSync(`${path}.~2~`)]).toEqual(['', false]);
    },
  );

  test('when a pattern makes a dump’s collection the output', async () => {
    const at = filesOf({ ...DUMP, 'in/db/b.bson': docs[0], 'in/db/c.bson': docs[1] });
    await bsonobj(['find', '--out', at('in/db/a.bson'), at('in/db/b.bson')]);
    await bsonobj(['find', '--out', at('in/db/c.bson'), at('in/db/b.bson')]);
    expect([backupOf(at('in/db/a.bson')), backupOf(at('in/db/c.bson'))]).toEqual([ALL, false]);
  });

  test('when an input that is written over loses documents, unless that is asked for', async () => {
    const at = filesOf({ a: ALL, b: ALL, c: ALL });
    await bsonobj(['find', at('a'), '--limit', '1', '--out', at('a')]);
    await bsonobj(['find', at('b'), '--limit', '1', '--out', at('b'), '--no-backup']);
    await bsonobj(['find', at('c'), '--sort', '{_id: -1}', '--out', at('c')]);
    expect(['a', 'b', 'c'].map((name) => backupOf(at(name)))).toEqual([ALL, false, false]);
  });

  test('when the input grows after it was read', async () => {
    const { Runs } = await import('../../../src/tools/files/sort/runs.js');
    const path = filesOf({ a: ALL })('a');
    const { sorted } = Runs.prototype;
    vi.spyOn(Runs.prototype, 'sorted').mockImplementationOnce(function (...args) {
      appendFileSync(path, docs[0]);
      return sorted.apply(this, args);
    });
    const { stderr } = await bsonobj(['find', path, '--sort', '{_id: -1}', '--out', path]);
    expect([stderr, backupOf(path)]).toEqual([
      expect.stringContaining('changed while'),
      Buffer.concat([ALL, docs[0]]),
    ]);
  });
});
