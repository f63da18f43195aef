import { Buffer } from 'node:buffer';
import { existsSync, readFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import * as bson from 'bson';

// A collection is `{ name, path, buffers }`: one buffer a document, and the path of a string.

const PUBLIC = {
  theaters: 'location.address.city',
  countries: 'name.common',
  books: 'status',
  grades: 'scores.2.type',
};

function split(dump) {
  const buffers = [];
  for (let at = 0; at < dump.length; at += buffers.at(-1).length) {
    const size = dump.length - at < 4 ? 0 : dump.readInt32LE(at);
    if (size < 5 || at + size > dump.length) throw new Error(`No BSON document at byte ${at}`);
    buffers.push(Buffer.from(dump.subarray(at, at + size)));
  }
  return buffers;
}

export const valueAt = (object, names) => names.reduce((value, name) => value?.[name], object);

/** The dotted path of each value that is neither a document nor an array. */
export function leafPaths(value, names = []) {
  if (value?.constructor !== Object && !Array.isArray(value)) return [names.join('.')];
  return Object.entries(value).flatMap(([name, item]) => leafPaths(item, [...names, name]));
}

/** A dump, as `FILE` or `FILE=PATH`. With no path, the middle one of the strings that all share. */
export function fromFile(argument) {
  const [file, given] = argument.split('=');
  const buffers = split(readFileSync(resolve(process.env.INIT_CWD ?? '', file)));
  const objects = buffers.map((buffer) => bson.deserialize(buffer));
  const shared = (given ? [given] : leafPaths(objects[0])).filter((path) =>
    objects.every((object) => typeof valueAt(object, path.split('.')) === 'string'),
  );
  if (given && shared.length === 0) throw new Error(`${given} is not a string in all of ${file}`);
  return { name: basename(file, '.bson'), path: shared[shared.length >> 1], buffers };
}

export const hasFixtures = (folder) => folder !== undefined && existsSync(join(folder, 'exports'));

export const publicCollections = (folder) =>
  Object.entries(PUBLIC).map(([name, path]) =>
    fromFile(`${join(folder, 'exports', name)}.bson=${path}`),
  );

export const driverDocuments = (folder) =>
  ['flat', 'deep', 'full'].map((name) => {
    const collection = fromFile(join(folder, 'driver-bench', `${name}.bson`));
    return {
      ...collection,
      buffers: Array.from({ length: 50 }, () => Buffer.from(collection.buffers[0])),
    };
  });

let state = 1;

/** A repeatable whole number below `bound`. */
export function random(bound) {
  state = (state * 48_271) % 2_147_483_647;
  return state % bound;
}

export const list = (length, make) => Array.from({ length }, (_, index) => make(index));
export const word = (first = 0x61) =>
  String.fromCharCode(...list(3 + random(8), () => first + random(26)));
export const words = (count, first) => list(count, () => word(first)).join(' ');

export const generate = (name, path, count, make) => ({
  name,
  path,
  buffers: list(count, (index) => bson.serialize(make(index))),
});

export const order = (index) => ({
  _id: new bson.ObjectId(),
  number: index,
  placed: new Date(1.7e12 + random(2e9)),
  customer: {
    name: words(2),
    address: { street: words(3), city: word(), zip: `${random(99_999)}` },
  },
  items: list(1 + random(4), () => ({
    sku: word(),
    count: random(9),
    price: random(99_999) / 100,
  })),
  paid: random(2) === 0,
});

export const generatedCollections = () => [
  generate('orders', 'customer.address.city', 1000, order),
  generate('articles', 'status', 400, () => ({
    _id: new bson.ObjectId(),
    title: words(5),
    body: words(20 + random(200)),
    status: ['draft', 'published', 'retired'][random(3)],
    tags: list(random(6), () => word()),
  })),
];
