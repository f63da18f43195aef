import { expect, test } from 'vitest';
import { compileFilter, compileUpdate, Document, project, sortDocuments } from '../../src/index.js';
import { bsonobj } from '../support/command.js';
import { codeOf, errorOf } from '../support/errors.js';
import { filesOf } from '../support/streams.js';

// mongodb/order.test.js holds these against a real server.

const collation = { locale: 'en', strength: 2 };
const docsOf = (...names) => names.map((n) => Document.from({ n }));

test.each([
  [{ locale: 'simple' }, 'B Z a10 a2 b ä'],
  [{ locale: 'en' }, 'ä a10 a2 b B Z'],
  [{ locale: 'en', numericOrdering: true, caseFirst: 'upper' }, 'ä a2 a10 B b Z'],
  [Document.from({ locale: 'sv', normalization: false, version: '57.1' }), 'a10 a2 b B Z ä'],
  [{ locale: 'de@collation=phonebook' }, 'a10 a2 ä b B Z'],
])('%o sorts as %s', (collation, wanted) => {
  const sorted = sortDocuments(docsOf('b', 'a2', 'Z', 'ä', 'B', 'a10'), { n: 1 }, { collation });
  expect(sorted.map((doc) => doc.get('n')).join(' ')).toBe(wanted);
});

test.each([
  ['alice', true],
  [{ $in: [...'uvwxyz', 'ALICE'] }, true],
  [{ $nin: [...'uvwxyz', 'alicé'] }, true],
  [{ $gt: 'a', $lt: 'B' }, true],
  [/^alice/, false],
])('the condition %o on Alice is %s', (n, wanted) => {
  expect(compileFilter({ n }, { collation })(...docsOf('Alice'))).toBe(wanted);
});

test('an update and a projection compare by it too', () => {
  const [doc] = docsOf(['x', 'Alice']);
  const options = { collation, filter: { n: 'alice' } };
  expect(compileUpdate({ $set: { 'n.$': 1 } }, options)(doc).get('n')).toEqual(['x', 1]);
  expect(compileUpdate({ $pull: { n: 'X' } }, options)(doc).get('n')).toEqual(['Alice']);
  expect(project(doc, { 'n.$': 1 }, options).get('n')).toEqual(['Alice']);
});

test.each([
  ['en', 'collation'],
  [{ strength: 2 }, 'collation'],
  [{ locale: 'xx' }, 'collation.locale'],
  [{ locale: 'en-US' }, 'collation.locale'],
  [{ locale: 'en_US_POSIX' }, 'collation.locale'],
  [{ locale: 'en@collation=phonebook' }, 'collation.locale'],
  [{ locale: 'simple', strength: 1 }, 'collation.locale'],
  [{ locale: 'en', strength: 0 }, 'collation.strength'],
  [{ locale: 'en', strength: 4 }, 'collation.strength'],
  [{ locale: 'en', strength: 2, caseLevel: true }, 'collation.caseLevel'],
  [{ locale: 'en', backwards: true }, 'collation.backwards'],
  [{ locale: 'fr_CA', backwards: false }, 'collation.backwards'],
  [{ locale: 'en', alternate: 'shifted', maxVariable: 'space' }, 'collation.maxVariable'],
  [{ locale: 'en', caseFirst: 'first' }, 'collation.caseFirst'],
  [{ locale: 'en', numericOrdering: 1 }, 'collation.numericOrdering'],
  [{ locale: 'en', sensitivity: 'base' }, 'collation.sensitivity'],
])('%o is refused, at %s', (collation, path) => {
  expect(errorOf(() => compileFilter({}, { collation }))).toMatchObject({
    code: 'invalid-query',
    path,
  });
});

test('a collation and a collator cannot both be given', () => {
  const options = { collation, collator: new Intl.Collator() };
  expect(codeOf(() => sortDocuments([], { n: 1 }, options))).toBe('invalid-argument');
});

test('the command takes it, and gives that of a collection in words that can be pasted', async () => {
  const options = { collation: { ...collation, strength: { $numberInt: '2' }, version: '57.1' } };
  const at = filesOf({
    'dump/db/c.bson': Buffer.concat(docsOf('Alice', 'Bo').map((doc) => doc.objdata())),
    'dump/db/c.metadata.json': JSON.stringify({ options }),
  });
  for (const input of [at('dump'), at('dump/db/c.bson')]) {
    const count = (...more) => bsonobj(['count', input, '--where', '{ n: "alice" }', ...more]);
    const { stdout, stderr } = await count();
    const [, advised] = /has a default collation.*--collation '(.*)'/.exec(stderr);
    expect(stdout).toBe('0\n');
    expect(await count('--collation', advised)).toMatchObject({ stdout: '1\n', stderr: '' });
    expect(await count('--collation', '{ locale: "xx" }')).toMatchObject({ status: 2 });
    expect(await count('--collation', advised, '--by', 'n')).toMatchObject({ status: 2 });
    expect((await bsonobj(['count', input])).stderr).toBe('');
  }
});
