import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deserialize, serialize, Timestamp, UUID } from 'bson';
import { Document, mergeSorted, readChanges } from 'bsonobj';
import { openDocuments } from 'bsonobj/node';
import { commandIn } from './builds.js';

// Cases for costs.js, of dumps and changes.

/** A dump of collections that each have one document, which its oplog changes. */
function manyCollections(count) {
  const folder = mkdtempSync(join(tmpdir(), 'bsonobj-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true }));
  const dump = join(folder, 'dump');
  mkdirSync(join(dump, 'db'), { recursive: true });
  const entries = Array.from({ length: count }, (_, index) => {
    const [name, ui] = [`c${index}`, new UUID()];
    const indexes = [{ v: 2, key: { _id: 1 }, name: '_id_' }];
    const metadata = { indexes, uuid: ui.toHexString(false), collectionName: name };
    writeFileSync(join(dump, 'db', `${name}.bson`), serialize({ _id: 1, n: 0 }));
    writeFileSync(join(dump, 'db', `${name}.metadata.json`), JSON.stringify(metadata));
    const ts = new Timestamp({ t: 100, i: index + 1 });
    const o = { $v: 2, diff: { u: { n: 1 } } };
    return serialize({ op: 'u', ns: `db.${name}`, ui, o, o2: { _id: 1 }, ts });
  });
  writeFileSync(join(dump, 'oplog.bson'), Buffer.concat(entries));
  return { folder, dump };
}

const bsonobj = (...args) =>
  execFileSync(process.execPath, [...process.execArgv, commandIn('.'), ...args], {
    encoding: 'utf8',
    maxBuffer: 2 ** 26,
  });

const listOf = (length, make) => Array.from({ length }, (_, index) => make(index));

export const DUMP_COSTS = {
  'an event that changes each item': {
    size: 3000,
    huge: 200_000,
    make(n) {
      const updatedFields = new Map(listOf(n, (i) => [`items.${i}.n`, 1]));
      const updateDescription = { updatedFields, truncatedArrays: [] };
      const event = Document.from({ operationType: 'update', updateDescription });
      const [before, after] = [0, 1].map((value) =>
        Document.from({ items: listOf(n, () => ({ n: value })) }),
      );
      const apply = async () =>
        (await readChanges([event]).next()).value.apply(before).woEqual(after);
      return [apply, true];
    },
  },
  'a replay of pushes to one array': {
    size: 3000,
    huge: 200_000,
    make(n) {
      const { dump } = manyCollections(1);
      const entries = listOf(n, (i) => {
        const diff =
          i === 0 ? { i: { list: [0] } } : { u: { n: i }, slist: { a: true, [`u${i}`]: i } };
        const ts = new Timestamp({ t: 100, i: i + 1 });
        return serialize({ op: 'u', ns: 'db.c0', o: { $v: 2, diff }, o2: { _id: 1 }, ts });
      });
      writeFileSync(join(dump, 'oplog.bson'), Buffer.concat(entries));
      const replay = async () =>
        (await openDocuments(dump, { oplogReplay: true }).toArray())[0].getArray('list').length;
      return [replay, n];
    },
  },
  'a replay of many collections': {
    size: 1000,
    huge: 3000,
    make(n) {
      const { folder, dump } = manyCollections(n);
      const replay = () => {
        const out = mkdtempSync(join(folder, 'out-'));
        bsonobj('find', dump, '--oplog-replay', '--out', out);
        const files = readdirSync(join(out, 'db')).filter((name) => name.endsWith('.bson'));
        return files.reduce(
          (sum, name) => sum + deserialize(readFileSync(join(out, 'db', name))).n,
          0,
        );
      };
      return [replay, n];
    },
  },
  'a merge of many files': {
    size: 100,
    huge: 1000,
    make(n) {
      const { dump } = manyCollections(n);
      const files = listOf(n, (index) => join(dump, 'db', `c${index}.bson`));
      const merge = () =>
        mergeSorted(
          files.map((file) => openDocuments(file)),
          { _id: 1 },
        ).toArray();
      return [async () => (await merge()).length, n];
    },
  },
  'a list of many collections': {
    size: 1000,
    huge: 10_000,
    make(n) {
      const { dump } = manyCollections(n);
      return [() => bsonobj('list', dump).match(/_id_/g).length, n];
    },
  },
};
