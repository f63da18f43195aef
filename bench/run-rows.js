import { deepStrictEqual } from 'node:assert';
import { Buffer } from 'node:buffer';
import { deserialize, EJSON } from 'bson';
import { compileFilter, compileProjection, documentsIn, jsonBytes, sortDocuments } from 'bsonobj';
import { Query } from 'mingo';
import { leafPaths, valueAt } from './collections.js';

// Rows over a whole collection that lies in one buffer, as a dump does.

/** The buffer, and for the peer a view of each document in it. */
function dumpOf({ buffers, copy }) {
  const dump = copy(Buffer.concat(buffers), 1);
  let end = 0;
  const views = buffers.map(({ length }) => {
    end += length;
    return dump.subarray(end - length, end);
  });
  return { dump, views };
}

const takesOptions = () => documentsIn.length > 1;
const withoutIndexes = (path) => path.replace(/\.\d+(?=\.|$)/g, '');

function filtering(collection, filter) {
  const { dump, views } = dumpOf(collection);
  const [options, query] = [{ filter: compileFilter(filter) }, new Query(filter)];
  deepStrictEqual(
    Array.from(documentsIn(dump, options), (doc) => Buffer.from(doc.objdata())),
    views.filter((view) => query.test(deserialize(view))).map((view) => Buffer.from(view)),
  );
  const ours = () => {
    let total = 0;
    for (const _ of documentsIn(dump, options)) total++;
    return total;
  };
  const peer = () => {
    let total = 0;
    for (const view of views) if (query.test(deserialize(view))) total++;
    return total;
  };
  return [ours, peer];
}

const middleOf = ({ buffers }) => deserialize(buffers[buffers.length >> 1]);

/** The last path of the middle document that has an item of an array on its way or at its end. */
const arrayPathOf = (collection) =>
  leafPaths(middleOf(collection)).findLast((path) => path !== withoutIndexes(path));

/** The first, the middle and the last of the first document's paths. */
function threePaths({ buffers }) {
  const paths = [...new Set(leafPaths(deserialize(buffers[0])).map(withoutIndexes))];
  return [...new Set([paths[0], paths[paths.length >> 1], paths.at(-1)])];
}

/** What a projection keeps of a decoded value. */
function kept(value, paths) {
  if (paths.some((names) => names.length === 0)) return value;
  if (Array.isArray(value))
    return value.map((item) => kept(item, paths)).filter((item) => item !== undefined);
  if (value?.constructor !== Object) return undefined;
  const entries = Object.entries(value).map(([name, item]) => {
    const below = paths.filter(([first]) => first === name).map((names) => names.slice(1));
    return [name, below.length > 0 ? kept(item, below) : undefined];
  });
  return Object.fromEntries(entries.filter(([, item]) => item !== undefined));
}

function projecting(collection) {
  const paths = threePaths(collection);
  const { dump, views } = dumpOf(collection);
  const split = paths.map((path) => path.split('.'));
  return {
    dump,
    views,
    project: compileProjection(Object.fromEntries(paths.map((path) => [path, 1]))),
    wanted: EJSON.stringify(views.map((view) => kept(deserialize(view), split))),
  };
}

const notShapes = (all, setting) => (setting === 'shapes' ? [] : all);

export const RUN_ROWS = [
  {
    name: 'dump: filter',
    needsPath: true,
    isSupported: takesOptions,
    prepare: (collection) =>
      filtering(collection, {
        [collection.path]: valueAt(middleOf(collection), collection.path.split('.')),
      }),
  },
  {
    name: 'dump: filter through an array',
    isSupported: takesOptions,
    collections: (all, setting) => (/shapes|driver/.test(setting) ? [] : all.filter(arrayPathOf)),
    prepare(collection) {
      const path = arrayPathOf(collection);
      const value = valueAt(middleOf(collection), path.split('.'));
      return filtering(collection, { [withoutIndexes(path)]: value });
    },
  },
  {
    name: 'dump: project',
    isSupported: takesOptions,
    collections: notShapes,
    prepare(collection) {
      const { dump, views, project, wanted } = projecting(collection);
      const found = Array.from(documentsIn(dump, { project }), (doc) => deserialize(doc.objdata()));
      deepStrictEqual(EJSON.stringify(found), wanted);
      const ours = () => {
        let total = 0;
        for (const doc of documentsIn(dump, { project })) total += doc.objsize();
        return total;
      };
      const peer = () => {
        let total = 0;
        for (const view of views) if (deserialize(view)) total++;
        return total;
      };
      return [ours, peer];
    },
  },
  {
    // The peer is our own printing of the whole documents.
    name: 'dump: project to JSON',
    isSupported: takesOptions,
    isBesideItself: true,
    collections: notShapes,
    prepare(collection) {
      const { dump, project, wanted } = projecting(collection);
      const text = Buffer.from(jsonBytes(documentsIn(dump), { project })).toString();
      deepStrictEqual(EJSON.stringify(EJSON.parse(text)), wanted);
      return [
        () => jsonBytes(documentsIn(dump), { project }).length,
        () => jsonBytes(documentsIn(dump)).length,
      ];
    },
  },
  {
    name: 'dump: sort',
    needsPath: true,
    prepare(collection) {
      const { dump, views } = dumpOf(collection);
      const { path } = collection;
      const names = path.split('.');
      const ours = () => sortDocuments(documentsIn(dump), { [path]: 1 });
      const peer = () =>
        views
          .map((view) => valueAt(deserialize(view), names))
          .sort((a, b) => (a < b ? -1 : Number(a > b)));
      deepStrictEqual(
        ours().map((doc) => doc.getString(path)),
        peer(),
      );
      return [() => ours().length, () => peer().length];
    },
  },
];
