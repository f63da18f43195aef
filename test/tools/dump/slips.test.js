import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { Document, documentsIn, readDocuments, sortDocuments } from '../../../src/index.js';
import { openDocuments, writeDump } from '../../../src/node.js';
import { archiveOf } from '../../support/archive.js';
import { bsonobj } from '../../support/command.js';
import { filesOf, numbered } from '../../support/streams.js';

const DOCS = [1, 2].map(numbered);
const DUMP = Buffer.concat(DOCS);
const dumps = () => filesOf({ 'dump/db/c.bson': DUMP, archive: archiveOf([['c', ...DOCS]]) });
const never = async () => false;
const onError = () => {};
const words = ['a', 'b'].map((s) => Document.from({ s }));

test.each([
  ['documentsIn', () => [...documentsIn(DUMP, { filter: never })]],
  ['readDocuments', () => readDocuments(DUMP, { filter: never, onError }).toArray()],
  ['readDocuments of text', () => readDocuments('{"a":1}', { filter: never, onError }).toArray()],
  ['openDocuments', (at) => openDocuments(at('dump'), { filter: never }).toArray()],
  ['writeDump', (at) => writeDump(at('dump'), at('out'), { include: never })],
  [
    'writeDump of an archive',
    (at) => writeDump(at('archive'), at('out'), { include: never, onError }),
  ],
  ['sortDocuments', () => sortDocuments(words, { s: 1 }, { collator: { compare: async () => 1 } })],
])('%s refuses a function that answers with a promise', async (_, call) => {
  const at = dumps();
  await expect((async () => call(at))()).rejects.toMatchObject({
    code: 'invalid-argument',
    message: expect.stringContaining('cannot be async'),
  });
  expect(existsSync(at('out'))).toBe(false);
});

test.each([[{ collection: 'db.c' }], [{ filter: () => true }], [{ project: (doc) => doc }]])(
  'writeDump refuses %o, and names what to use',
  async (options) => {
    const at = dumps();
    await expect(writeDump(at('dump'), at('out'), options)).rejects.toThrow('include picks');
    expect(existsSync(at('out'))).toBe(false);
  },
);

test.runIf(process.platform !== 'win32')(
  'a collation to paste is one word to a shell',
  async () => {
    const collation = { locale: "en'; echo x; '" };
    const at = filesOf({
      'dump/db/c.bson': DUMP,
      'dump/db/c.metadata.json': JSON.stringify({ options: { collation } }),
    });
    const { stderr } = await bsonobj(['count', at('dump'), '--where', '{ n: 1 }']);
    const [, word] = /--collation (.*)/.exec(stderr);
    expect(JSON.parse(execFileSync('sh', ['-c', `printf %s ${word}`]))).toEqual(collation);
  },
);

test('the metadata of an Atlas export is no document, unless it is named alone', async () => {
  const at = filesOf({
    'orders/metadata.json': '{"indexes":[],"collectionName":"orders"}',
    'orders/rs0.0.json.gz': gzipSync('{"n":1}\n{"n":2}\n'),
    'orders/rs0.1.json.gz': gzipSync('{"n":3}\n'),
  });
  const count = async (...names) =>
    (await bsonobj(['count', ...names.map((name) => at(`orders/${name}`))])).stdout;
  expect(await count('metadata.json', 'rs0.0.json.gz', 'rs0.1.json.gz')).toBe('3\n');
  expect(await count('metadata.json')).toBe('1\n');
});

test('a database named lost+found is read, and a draft that was left is a fault', async () => {
  const at = filesOf({
    'dump/lost+found/c.bson': DUMP,
    'disk/lost+found/#123': 'x',
    'disk/db/c.bson': DUMP,
    'disk/bsonobj-k3j.tmp/db/c.bson': DUMP,
  });
  expect(await bsonobj(['count', at('dump')])).toMatchObject({ status: 0, stdout: '2\n' });
  const { status, stderr } = await bsonobj(['validate', at('disk')]);
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/bsonobj-k3j.tmp: A run that was killed/),
  ]);
  expect(stderr).not.toMatch('lost+found');
});

test('a folder that macOS has looked at is still empty', async () => {
  const at = filesOf({ 'dump/db/c.bson': DUMP, 'out/.DS_Store': 'x' });
  await writeDump(at('dump'), at('out'));
  expect(existsSync(at('out/db/c.bson'))).toBe(true);
});

test('a log with a client’s bad wrappers is read on request, and the error says how', async () => {
  const bad = [
    '{"$oid":"undefined"}',
    '{"$date":"yesterday"}',
    '{"a":1,"$numberInt":"1"}',
    '{"$date":{"$gt":{"$minKey":1}}}',
    '{"$binary":"?","$type":"0"}',
  ];
  for (const text of bad) {
    const input = `{"t":{"$date":"2026-03-04T09:00:00Z"},"q":${text}}\n`;
    expect(await bsonobj(['find'], { input })).toMatchObject({
      status: 1,
      stderr: expect.stringMatching('--keep-bad-wrappers'),
    });
    const kept = await bsonobj(
      [
        'find',
        '--keep-bad-wrappers',
        '--where',
        '{ t: { $type: "date" }, q: { $type: "object" } }',
      ],
      { input },
    );
    expect(kept).toMatchObject({ status: 0, stdout: input });
  }
  const nested = `${'{"a":'.repeat(200)}1${',"$oid":1}'.repeat(200)}`;
  expect(Document.fromJSON(nested, { keepBadWrappers: true }).jsonString()).toBe(nested);
  expect(() => Document.fromJSON('{"a":{"$oid":x}}', { keepBadWrappers: true })).toThrow(/line 1/);
});
