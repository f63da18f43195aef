import { deepStrictEqual } from 'node:assert';
import { Buffer } from 'node:buffer';
import * as bson from 'bson';
import {
  Builder,
  compileFilter,
  compilePaths,
  compileUpdate,
  Document,
  deserialize as decode,
  deserializeBson,
  serialize as encode,
  ObjectId,
  schema,
  sortDocuments,
} from 'bsonobj';
import { Query } from 'mingo';
import { generate, leafPaths, order, valueAt } from './collections.js';
import { RUN_ROWS } from './run-rows.js';
import { tenFields } from './ten-fields.js';

// A row's `prepare` takes a collection, checks that both sides give the same values, and returns
// `[ours, peer]`: two functions that each go once over the collection and return a number. Each
// side has a loop of its own, since a shared one would put an indirect call into every timing.

const { EJSON, deserialize, serialize } = bson;

/** The peer's reading of bytes, with the types that it would lose made alike. */
const valuesOf = (bytes) => EJSON.stringify(deserialize(bytes));

function getByPath(buffers, path) {
  let total = 0;
  for (const buffer of buffers) total += Document.wrap(buffer).getString(path).length;
  return total;
}

function decodeAll(buffers) {
  let total = 0;
  for (const buffer of buffers) if (deserialize(buffer)) total++;
  return total;
}

function getLazily(buffer, names) {
  const { parseToElements, ByteUtils } = bson.onDemand;
  let found = [0, 0, 0, 0, 0];
  for (const name of names) {
    found = parseToElements(buffer, found[3]).find(([, nameOffset, nameLength]) => {
      if (nameLength !== name.length) return false;
      for (let i = 0; i < nameLength; i++) if (buffer[nameOffset + i] !== name[i]) return false;
      return true;
    });
  }
  return ByteUtils.toUTF8(buffer, found[3] + 4, found[3] + found[4] - 1, true);
}

/** The document with one more int32 at its end. */
function withLastField(buffer, value) {
  const field = serialize({ last: value }).subarray(4);
  const longer = Buffer.concat([buffer.subarray(0, -1), field]);
  longer.writeInt32LE(longer.length);
  return longer;
}

const isOrdinary = (setting) => setting !== 'driver' && setting !== 'shapes';

const printing = (format) => ({
  name: format === 'relaxed' ? 'toJSON' : `toJSON, ${format}`,
  prepare({ buffers }) {
    const relaxed = format === 'relaxed';
    const [reading, writing] = relaxed ? [] : [{ promoteValues: false }, { relaxed }];
    const print = (buffer) => EJSON.stringify(deserialize(buffer, reading), writing);
    const read = relaxed ? JSON.parse : (text) => EJSON.parse(text, { relaxed });
    for (const b of buffers)
      deepStrictEqual(read(Document.wrap(b).jsonString(format)), read(print(b)));
    const ours = () => {
      let total = 0;
      for (const buffer of buffers) total += Document.wrap(buffer).jsonString(format).length;
      return total;
    };
    const peer = () => {
      let total = 0;
      for (const buffer of buffers) total += print(buffer).length;
      return total;
    };
    return [ours, peer];
  },
});

const parsing = (format) => ({
  name: format === 'relaxed' ? 'fromJSON' : `fromJSON, ${format}`,
  prepare({ buffers }) {
    const texts = buffers.map((buffer) => Document.wrap(buffer).jsonString(format));
    const parse = (text) => serialize(EJSON.parse(text, { relaxed: false }));
    for (const text of texts) {
      deepStrictEqual(valuesOf(Document.fromJSON(text).objdata()), valuesOf(parse(text)));
    }
    const ours = () => {
      let total = 0;
      for (const text of texts) total += Document.fromJSON(text).objsize();
      return total;
    };
    const peer = () => {
      let total = 0;
      for (const text of texts) total += parse(text).length;
      return total;
    };
    return [ours, peer];
  },
});

/** That many of the first document's leaves, spread evenly from its first to its last. */
const manyPaths = (name, count) => ({
  name,
  collections: (all, setting) => (setting === 'shapes' ? [] : all),
  prepare({ buffers }) {
    const leaves = leafPaths(deserialize(buffers[0]));
    const paths =
      leaves.length <= count
        ? leaves
        : Array.from(
            { length: count },
            (_, i) => leaves[Math.round((i * (leaves.length - 1)) / (count - 1))],
          );
    const [read, split] = [compilePaths(paths), paths.map((path) => path.split('.'))];
    const readDecoded = (buffer) => {
      const object = deserialize(buffer);
      return split.map((names) => valueAt(object, names));
    };
    for (const b of buffers)
      deepStrictEqual(
        valuesOf(encode({ v: read(Document.wrap(b)) })),
        valuesOf(serialize({ v: readDecoded(b) })),
      );
    const ours = () => {
      let total = 0;
      for (const buffer of buffers) total += read(Document.wrap(buffer)).length;
      return total;
    };
    const peer = () => {
      let total = 0;
      for (const buffer of buffers) total += readDecoded(buffer).length;
      return total;
    };
    // Having decoded a document, the peer has every field already.
    return [ours, Number.isFinite(count) ? peer : () => decodeAll(buffers)];
  },
});

export const ROWS = [
  {
    name: 'get',
    needsPath: true,
    prepare({ buffers, path }) {
      const names = path.split('.');
      for (const b of buffers) {
        deepStrictEqual(Document.wrap(b).getString(path), valueAt(deserialize(b), names));
      }
      const peer = () => {
        let total = 0;
        for (const buffer of buffers) total += valueAt(deserialize(buffer), names).length;
        return total;
      };
      return [() => getByPath(buffers, path), peer];
    },
  },
  {
    name: 'get, lazy peer',
    needsPath: true,
    prepare({ buffers, path }) {
      const names = path.split('.').map((name) => Buffer.from(name));
      for (const b of buffers) {
        deepStrictEqual(Document.wrap(b).getString(path), getLazily(b, names));
      }
      const peer = () => {
        let total = 0;
        for (const buffer of buffers) total += getLazily(buffer, names).length;
        return total;
      };
      return [() => getByPath(buffers, path), peer];
    },
  },
  {
    name: 'get, 1,000 paths',
    collections([{ copy } = {}], setting) {
      if (!isOrdinary(setting)) return [];
      const { buffers } = generate('', '', 1000, (i) => ({
        ...order(i),
        extra: { [`key${i}`]: 'value' },
      }));
      return [{ name: 'orders', buffers: buffers.map(copy) }];
    },
    prepare({ buffers }) {
      const names = buffers.map((_, i) => ['extra', `key${i}`]);
      const paths = names.map((path) => path.join('.'));
      const ours = () => {
        let total = 0;
        for (let i = 0; i < buffers.length; i++) {
          total += Document.wrap(buffers[i]).getString(paths[i]).length;
        }
        return total;
      };
      const peer = () => {
        let total = 0;
        for (let i = 0; i < buffers.length; i++) {
          total += valueAt(deserialize(buffers[i]), names[i]).length;
        }
        return total;
      };
      deepStrictEqual(ours(), peer());
      return [ours, peer];
    },
  },
  {
    name: 'sort',
    needsPath: true,
    prepare({ buffers, path }) {
      const names = path.split('.');
      const ours = () => sortDocuments(buffers.map(Document.wrap), { [path]: 1 });
      const peer = () =>
        buffers
          .map((buffer) => {
            const object = deserialize(buffer);
            return { object, key: valueAt(object, names) };
          })
          .sort((a, b) => (a.key < b.key ? -1 : Number(a.key > b.key)));
      deepStrictEqual(
        ours().map((doc) => doc.getString(path)),
        peer().map(({ key }) => key),
      );
      return [() => ours().length, () => peer().length];
    },
  },
  {
    name: 'filter',
    needsPath: true,
    prepare({ buffers, path }) {
      const filter = { [path]: Document.wrap(buffers[buffers.length >> 1]).getString(path) };
      const [matches, query] = [compileFilter(filter), new Query(filter)];
      const ours = () => {
        let total = 0;
        for (const buffer of buffers) if (matches(Document.wrap(buffer))) total++;
        return total;
      };
      const peer = () => {
        let total = 0;
        for (const buffer of buffers) if (query.test(deserialize(buffer))) total++;
        return total;
      };
      deepStrictEqual(ours(), peer());
      return [ours, peer];
    },
  },
  {
    name: 'compare',
    prepare({ buffers, copy }) {
      const pairs = buffers.map((buffer, i) =>
        [1, 2].map((last) => copy(withLastField(buffer, last), i)),
      );
      const ours = () => {
        let total = 0;
        for (const pair of pairs) total += Document.wrap(pair[0]).woCompare(Document.wrap(pair[1]));
        return total;
      };
      const peer = () => {
        let total = 0;
        for (const pair of pairs) total += deserialize(pair[0]).last - deserialize(pair[1]).last;
        return total;
      };
      deepStrictEqual(ours(), peer());
      return [ours, peer];
    },
  },
  {
    name: 'validate',
    prepare({ buffers }) {
      const ours = () => {
        let total = 0;
        for (const buffer of buffers) if (Document.wrap(buffer).valid()) total++;
        return total;
      };
      const peer = () => decodeAll(buffers);
      deepStrictEqual(ours(), peer());
      return [ours, peer];
    },
  },
  ...['relaxed', 'canonical'].map(printing),
  ...['relaxed', 'canonical'].map(parsing),
  {
    name: 'deserialize',
    prepare({ buffers }) {
      for (const b of buffers) deepStrictEqual(valuesOf(encode(decode(b))), valuesOf(b));
      const ours = () => {
        let total = 0;
        for (const buffer of buffers) if (decode(buffer)) total++;
        return total;
      };
      const peer = () => decodeAll(buffers);
      return [ours, peer];
    },
  },
  {
    name: 'serialize',
    prepare({ buffers }) {
      const [mine, theirs] = [decode, deserialize].map((read) =>
        buffers.map((buffer) => read(buffer)),
      );
      deepStrictEqual(
        mine.map((object) => valuesOf(encode(object))),
        theirs.map((object) => valuesOf(serialize(object))),
      );
      const ours = () => {
        let total = 0;
        for (const object of mine) total += encode(object).length;
        return total;
      };
      const peer = () => {
        let total = 0;
        for (const object of theirs) total += serialize(object).length;
        return total;
      };
      return [ours, peer];
    },
  },
  {
    name: 'build',
    collections: (all, setting) => (isOrdinary(setting) ? all : []),
    needsPath: true,
    prepare({ buffers, path }) {
      const { build, literal } = tenFields({ Builder, ObjectId });
      const labels = buffers.map((buffer) => Document.wrap(buffer).getString(path));
      for (const label of labels) {
        deepStrictEqual([...build(label, 1).objdata()], [...literal(label, 1)]);
      }
      const ours = () => {
        let total = 0;
        for (let i = 0; i < labels.length; i++) total += build(labels[i], i).objsize();
        return total;
      };
      const peer = () => {
        let total = 0;
        for (let i = 0; i < labels.length; i++) total += literal(labels[i], i).length;
        return total;
      };
      return [ours, peer];
    },
  },
  {
    name: 'schema',
    collections: (all) => all.filter(({ name }) => name === 'countries' || name === 'orders'),
    prepare({ name, buffers }) {
      const { object, string } = schema;
      const Three =
        name === 'countries'
          ? object({ area: schema.number(), capital: string(), region: string() })
          : object({ number: schema.int32(), placed: schema.date(), paid: schema.boolean() });
      for (const buffer of buffers) {
        const three = deserializeBson(Three, Document.wrap(buffer));
        deepStrictEqual(
          Object.values(three),
          Object.keys(three).map((key) => deserialize(buffer)[key]),
        );
      }
      const ours = () => {
        let total = 0;
        for (const buffer of buffers) if (deserializeBson(Three, Document.wrap(buffer))) total++;
        return total;
      };
      return [ours, () => decodeAll(buffers)];
    },
  },
  {
    name: 'update',
    needsPath: true,
    prepare({ buffers, path }) {
      const update = compileUpdate({ $set: { [path]: 'changed' }, $inc: { visits: 1 } });
      const names = path.split('.');
      const last = names.pop();
      const change = (buffer) => {
        const object = deserialize(buffer);
        valueAt(object, names)[last] = 'changed';
        object.visits = (object.visits ?? 0) + 1;
        return serialize(object);
      };
      for (const b of buffers)
        deepStrictEqual(valuesOf(update(Document.wrap(b)).objdata()), valuesOf(change(b)));
      const ours = () => {
        let total = 0;
        for (const buffer of buffers) total += update(Document.wrap(buffer)).objsize();
        return total;
      };
      const peer = () => {
        let total = 0;
        for (const buffer of buffers) total += change(buffer).length;
        return total;
      };
      return [ours, peer];
    },
  },
  ...RUN_ROWS,
  manyPaths('ten paths', 10),
  manyPaths('every field, compiled', Number.POSITIVE_INFINITY),
  {
    name: 'deserialize, binaries as views',
    collections: (all) => all.filter(({ name }) => name === 'large binaries'),
    prepare({ buffers }) {
      const options = { copyBinary: false };
      for (const b of buffers) deepStrictEqual(valuesOf(encode(decode(b, options))), valuesOf(b));
      const ours = () => {
        let total = 0;
        for (const buffer of buffers) if (decode(buffer, options)) total++;
        return total;
      };
      return [ours, () => decodeAll(buffers)];
    },
  },
  {
    name: 'every field by path',
    // It is quadratic, so on the shapes with thousands of values it would take minutes.
    collections: (all, setting) => (setting === 'shapes' ? [] : all),
    prepare({ buffers }) {
      const paths = buffers.map((buffer) => leafPaths(deserialize(buffer)));
      const ours = () => {
        let total = 0;
        for (let i = 0; i < buffers.length; i++) {
          const doc = Document.wrap(buffers[i]);
          for (const path of paths[i]) if (doc.get(path) !== undefined) total++;
        }
        return total;
      };
      deepStrictEqual(ours(), paths.flat().length);
      return [ours, () => decodeAll(buffers)];
    },
  },
];
