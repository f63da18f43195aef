import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deserialize, serialize, Timestamp, UUID } from 'bson';
import { commandIn } from './builds.js';

// Cases for costs.js: a dump of many collections, each of one document that its oplog changes.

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

export const DUMP_COSTS = {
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
  'a list of many collections': {
    size: 1000,
    huge: 10_000,
    make(n) {
      const { dump } = manyCollections(n);
      return [() => bsonobj('list', dump).match(/_id_/g).length, n];
    },
  },
};
