import { join } from 'node:path';
import * as today from 'bsonobj';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { documentBytes } from './support/arbitraries.js';
import { COLLECTIONS, describeWithFixtures, fixture } from './support/fixtures.js';
import { testManual } from './support/manual.js';
import { bytesOf, EVERY_TYPE, hex, raw } from './support/raw.js';
import { builtRelease, RELEASES } from './support/releases.js';

// Programs written against a release keep working, and what they stored keeps opening.

const FORMATS = ['relaxed', 'canonical', 'strict', 'shell', 'js', 'plain'];
const SORTS = [{ a: 1 }, { a: -1, b: 1 }, { 'a.0': -1 }, { 'a.a': 1, 'a.b': -1 }, { 'a.0.a': 1 }];

function outcomeOf(action) {
  try {
    return action();
  } catch (error) {
    if (error.name !== 'BSONError') throw error;
    return undefined;
  }
}

describe.each(RELEASES)('release %s', async (commit) => {
  const folder = builtRelease(commit);
  const released = await import(join(folder, 'dist/index.js'));

  /** Whatever the release could do, today's package does with the same result. */
  function expectSame(job) {
    const before = outcomeOf(() => job(released));
    if (before !== undefined) expect(job(today)).toBe(before);
  }

  function expectSameStorage(bytes, sorts) {
    for (const format of FORMATS) {
      const text = released.Document.wrap(bytes).jsonString(format);
      expect(today.Document.wrap(bytes).jsonString(format)).toBe(text);
      expectSame((lib) => lib.Document.wrap(bytes).jsonString(format, true));
      expectSame((lib) => hex(lib.Document.fromJSON(text, { lenient: true })));
    }
    for (const spec of sorts) expectSame((lib) => hex(lib.sortKey(lib.Document.wrap(bytes), spec)));
    expectSame((lib) => hex(lib.serialize(lib.deserialize(bytes, { promoteValues: false }))));
  }

  // The stand-in server has no change streams; mongodb/manual.test.js runs those examples.
  describe('its manual', () =>
    testManual(folder, { only: (code) => !code.includes('$changeStream') }));

  test('its exports and their members are all there', () => {
    const membersOf = (value) => {
      const names = [];
      for (let at = value; at && at !== Object.prototype; at = Object.getPrototypeOf(at)) {
        if (at !== Function.prototype) names.push(...Object.getOwnPropertyNames(at));
      }
      return names;
    };
    for (const [name, value] of Object.entries(released)) {
      expect(membersOf(Reflect.get(today, name)), name).toEqual(
        expect.arrayContaining(membersOf(value)),
      );
      if (name === 'JSONReader') continue; // Its private methods are on its prototype too.
      expect(membersOf(Reflect.get(today, name).prototype), name).toEqual(
        expect.arrayContaining(membersOf(value.prototype)),
      );
    }
  });

  test('its BSON, JSON and sort keys are today’s, for every type', () => {
    expectSameStorage(
      bytesOf(EVERY_TYPE),
      Object.keys(EVERY_TYPE).map((name) => ({ [name]: 1 })),
    );
    expectSameStorage(bytesOf({ a: raw.array(raw.array(raw.int32(1), raw.int32(2))) }), SORTS);
    fc.assert(fc.property(documentBytes, (bytes) => expectSameStorage(bytes, SORTS)));
  });

  describeWithFixtures('and for the exports', () => {
    test.each(COLLECTIONS)('%s', (name) => {
      const docs = [...today.documentsIn(fixture(`exports/${name}.bson`))];
      for (const doc of docs.slice(0, 250)) expectSameStorage(doc.objdata(), [{ _id: -1 }]);
    });
  });
});
