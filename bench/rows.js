import { deepStrictEqual } from 'node:assert';
import * as bson from 'bson';
import {
  Builder,
  compileFilter,
  Document,
  deserialize as decode,
  serialize as encode,
  sortDocuments,
} from 'bsonobj';
import { Query } from 'mingo';
import { valueAt } from './collections.js';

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
function withLastField(buffer, value, copy) {
  const field = serialize({ last: value }).subarray(4);
  const longer = Buffer.concat([buffer.subarray(0, -1), field]);
  longer.writeInt32LE(longer.length);
  return copy(longer);
}

export const ROWS = [
  {
    name: 'get',
    mustReach: 25,
    needsPath: true,
    prepare({ buffers, path }) {
      const names = path.split('.');
      for (const b of buffers)
        deepStrictEqual(Document.wrap(b).getString(path), valueAt(deserialize(b), names));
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
    mustReach: 2,
    needsPath: true,
    prepare({ buffers, path }) {
      const names = path.split('.').map((name) => Buffer.from(name));
      for (const b of buffers)
        deepStrictEqual(Document.wrap(b).getString(path), getLazily(b, names));
      const peer = () => {
        let total = 0;
        for (const buffer of buffers) total += getLazily(buffer, names).length;
        return total;
      };
      return [() => getByPath(buffers, path), peer];
    },
  },
  {
    name: 'sort',
    mustReach: 18,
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
    mustReach: 20,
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
    mustReach: 8,
    prepare({ buffers, copy }) {
      const pairs = buffers.map((buffer) =>
        [1, 2].map((last) => withLastField(buffer, last, copy)),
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
    mustReach: 7,
    prepare({ buffers }) {
      const ours = () => {
        let total = 0;
        for (const buffer of buffers) if (Document.wrap(buffer).valid()) total++;
        return total;
      };
      const peer = () => {
        let total = 0;
        for (const buffer of buffers) if (deserialize(buffer)) total++;
        return total;
      };
      deepStrictEqual(ours(), peer());
      return [ours, peer];
    },
  },
  {
    name: 'toJSON',
    mustReach: 4,
    prepare({ buffers }) {
      for (const b of buffers)
        deepStrictEqual(JSON.parse(Document.wrap(b).jsonString()), JSON.parse(valuesOf(b)));
      const ours = () => {
        let total = 0;
        for (const buffer of buffers) total += Document.wrap(buffer).jsonString().length;
        return total;
      };
      const peer = () => {
        let total = 0;
        for (const buffer of buffers) total += EJSON.stringify(deserialize(buffer)).length;
        return total;
      };
      return [ours, peer];
    },
  },
  {
    name: 'fromJSON',
    mustReach: 2.5,
    prepare({ buffers }) {
      const texts = buffers.map((buffer) => Document.wrap(buffer).jsonString());
      const parse = (text) => serialize(EJSON.parse(text, { relaxed: false }));
      for (const text of texts)
        deepStrictEqual(valuesOf(Document.fromJSON(text).objdata()), valuesOf(parse(text)));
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
  },
  {
    name: 'deserialize',
    mustReach: 2.2,
    prepare({ buffers }) {
      for (const b of buffers) deepStrictEqual(valuesOf(encode(decode(b))), valuesOf(b));
      const ours = () => {
        let total = 0;
        for (const buffer of buffers) if (decode(buffer)) total++;
        return total;
      };
      const peer = () => {
        let total = 0;
        for (const buffer of buffers) if (deserialize(buffer)) total++;
        return total;
      };
      return [ours, peer];
    },
  },
  {
    name: 'serialize',
    mustReach: 2,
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
    mustReach: 2,
    needsPath: true,
    prepare({ buffers, path }) {
      const id = new bson.ObjectId();
      const ourId = Document.wrap(serialize({ id })).getObjectId('id');
      const created = new Date();
      const labels = buffers.map((buffer) => Document.wrap(buffer).getString(path));
      const build = (label, index) =>
        new Builder()
          .append('_id', ourId)
          .append('name', label)
          .append('count', index)
          .append('price', index + 0.5)
          .append('active', true)
          .append('created', created)
          .append('note', null)
          .append('email', 'orders@example.com')
          .append('views', 1_234_567_890_123n)
          .object('address', (b) => b.append('city', 'Oslo').append('zip', 150))
          .obj();
      const literal = (label, index) =>
        serialize({
          _id: id,
          name: label,
          count: index,
          price: index + 0.5,
          active: true,
          created,
          note: null,
          email: 'orders@example.com',
          views: 1_234_567_890_123n,
          address: { city: 'Oslo', zip: 150 },
        });
      for (const label of labels)
        deepStrictEqual([...build(label, 1).objdata()], [...literal(label, 1)]);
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
];
