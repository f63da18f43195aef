import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { serialize, Timestamp } from 'bson';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { archiveOf } from '../../support/archive.js';
import { bsonobj } from '../../support/command.js';
import { filesOf } from '../../support/streams.js';

const MARK = 'SECRET';
const dumpOf = (...values) => Buffer.concat(values.map((value) => serialize(value)));
const entry = (op, o) => ({ op, ns: 'db.a', o, ts: new Timestamp({ t: 1, i: 1 }) });
const textIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .map((name) => join(folder, name))
    .filter((path) => statSync(path).isFile())
    .map((path) => readFileSync(path, 'latin1'))
    .join();

/** A step of a path: a name, and how many arrays lie around the value that it names. */
const steps = fc.array(fc.tuple(fc.constantFrom('a', 'b', 'ip'), fc.nat(2)), {
  minLength: 1,
  maxLength: 3,
});
const holding = (path) =>
  path.reduceRight(
    (value, [name, arrays]) => ({ other: 1, [name]: [value, [0, value], [[value], {}]][arrays] }),
    MARK,
  );

const LAYOUTS = {
  alone: () => ({}),
  'oplog.bson': (oplog) => ({ 'in/oplog.bson': oplog }),
  'a loose file': (oplog) => ({ 'in/oplog.bson': oplog, 'in/extra.bson': dumpOf({ _id: 1 }) }),
  'oplog.rs': (oplog) => ({ 'in/local/oplog.rs.bson': oplog }),
  'another name': (oplog) => ({ 'in/db/saved.bson': oplog }),
};

test('a masked value is in no output, or standard error says where it stays', async () => {
  const outcomes = { gone: 0, named: 0 };
  const cases = fc.record({
    path: steps,
    layout: fc.constantFrom(...Object.keys(LAYOUTS), 'an archive'),
    mask: fc.constantFrom('$unset', '$unset with $[]', '--fields'),
    out: fc.constantFrom('out/copy/', 'out/all.json', 'out/all.csv'),
    more: fc.constantFrom([], ['--sort', '{_id: -1}'], ['--limit', '9']),
  });
  await fc.assert(
    fc.asyncProperty(cases, async ({ path, layout, mask, out, more }) => {
      const doc = { _id: 1, ...holding(path) };
      const dotted = path.map(([name]) => name).join('.');
      const entries = [
        entry('i', doc),
        entry('u', { $v: 2, diff: { u: holding(path) } }),
        entry('c', { applyOps: [entry('i', doc)] }),
      ];
      const files =
        layout === 'an archive'
          ? {
              in: archiveOf([
                ['a', serialize(doc)],
                ['log', ...entries.map((each) => serialize(each))],
              ]),
            }
          : { 'in/db/a.bson': dumpOf(doc), ...LAYOUTS[layout](dumpOf(...entries)) };
      const at = filesOf({ ...files, 'out/.keep': '' });
      const positional = path
        .map(([name, arrays], index) =>
          arrays > 0 && index < path.length - 1 ? `${name}.$[]` : name,
        )
        .join('.');
      const unset = mask === '$unset' ? dotted : positional;
      const args =
        mask === '--fields' ? [mask, `-${dotted}`] : ['--update', `{$unset: {"${unset}": 1}}`];
      const { stderr } = await bsonobj(['find', at('in'), ...args, ...more, '--out', at(out)]);
      const stays = textIn(at('out')).includes(MARK);
      outcomes[stays ? 'named' : 'gone']++;
      expect(
        /stays at .* in 1 document|may stay.* in \d documents? of an oplog/.test(stderr),
        stderr,
      ).toBe(stays);
    }),
    { numRuns: 150 },
  );
  expect(Math.min(outcomes.gone, outcomes.named)).toBeGreaterThan(30);
});

test('the notice has the count and the remedy, also on threads', async () => {
  const docs = [{ logins: { ip: '1' } }, { logins: [{ ip: MARK }], pad: 'x'.repeat(999) }];
  const path = filesOf({ in: Buffer.concat(new Array(4000).fill(dumpOf(...docs))) })('in');
  const { stderr } = await bsonobj([
    'find',
    path,
    '--update',
    '{$unset: {"logins.ip": 1}}',
    '--threads',
    '2',
  ]);
  expect(stderr).toBe(
    'bsonobj: --update: a value stays at "logins.ip" in 4,000 documents; --fields -logins.ip goes through arrays\n',
  );
});

const users = dumpOf(
  { _id: 1, email: 'a', age: 1, note: 1 },
  { _id: 2, email: 'b', age: 2, note: 2 },
);
const DUMP = {
  'in/db/users.bson': users,
  'in/db/users.metadata.json': JSON.stringify({
    options: { validator: { $jsonSchema: { required: ['age'] } } },
    indexes: [
      { key: { email: 1 }, name: 'by_email', unique: true },
      { key: { note: 1 }, name: 'plain' },
    ],
  }),
};

async function copy(files, ...args) {
  const at = filesOf(files);
  return { ...(await bsonobj(['find', at('in'), ...args, '--out', at('out/')])), at };
}

test.each([
  [['--update', '{$set: {email: "x"}}'], /^[^\n]*unique index "by_email" on "email"[^\n]*\n$/],
  [['--update', '{$unset: {age: 1}}'], /^[^\n]*validator that names "age"[^\n]*\n$/],
  [['--fields', '-email'], /unique index/],
  [['--fields', 'note'], /unique index.*\n.*validator/],
  [['--update', '{$unset: {note: 1}}'], /^$/],
  [['--update', '{$unset: {age: 1}}', '--format', 'csv'], /^$/],
])('%j says what a restore would refuse', async (args, said) => {
  expect((await copy(DUMP, ...args)).stderr).toMatch(said);
});

test('cutting the chunks of stored files gets a notice', async () => {
  const files = { 'in/db/fs.chunks.bson': users };
  expect((await copy(files, '--limit', '1')).stderr).toMatch(
    /"db.fs.chunks" has the chunks of GridFS files/,
  );
  expect((await copy(files, '--limit', '2')).stderr).toBe('');
});

test.each([
  ['admin/system.users', "'admin.*'"],
  ['db/$admin.system.users', "'*.$admin.*'"],
])('credentials in %s get a notice in a lake, with a pattern that works', async (name, pattern) => {
  const files = { ...DUMP, [`in/${name}.bson`]: dumpOf({ _id: MARK }) };
  expect((await copy(files, '--format', 'parquet')).stderr).toContain(
    `credentials, which are now in the output; --exclude ${pattern}`,
  );
  const { stderr, at } = await copy(files, '--format', 'csv', '--exclude', pattern.slice(1, -1));
  expect([stderr, textIn(at('out')).includes(MARK)]).toEqual(['', false]);
});

test.each(['js', 'views', 'indexes'])('system.%s is copied unchanged', async (name) => {
  const { at } = await copy({ [`in/db/system.${name}.bson`]: users }, '--fields', '-email');
  expect(readFileSync(at(`out/db/system.${name}.bson`))).toEqual(users);
});
