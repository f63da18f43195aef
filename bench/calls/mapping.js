import { documents } from './inputs.js';

/** Five names, of which each of the collections has some below its top. */
const HIDDEN = new Set(['city', 'score', 'official', 'isbn', 'sku']);

/** Changes a decoded value in place: `change` gives the field that takes the place of each. */
function walk(value, change) {
  if (Array.isArray(value)) {
    for (const item of value) walk(item, change);
  } else if (value?.constructor === Object) {
    for (const name in value) if (!change(value, name)) walk(value[name], change);
  }
  return value;
}

function hide(object, name) {
  if (HIDDEN.has(name)) object[name] = '***';
  return HIDDEN.has(name);
}

function renamed(value) {
  if (Array.isArray(value)) return value.map(renamed);
  if (value?.constructor !== Object) return value;
  const object = {};
  for (const name in value) object[name === '_id' ? 'id' : name] = renamed(value[name]);
  return object;
}

/** Changes at any depth. The peer is our own `toObject`, a walk, and `Document.from`. */
export function mapping({ Document, mapNames, mapValues }) {
  const decoded = { as: (doc) => JSON.parse(doc.jsonString('plain')) };
  // biome-ignore format: a table
  return [
    [documents, [
      ['mapValues, hiding five names',
        ({ doc }) => mapValues(doc, (element) => (HIDDEN.has(element.name) ? '***' : element)),
        ({ doc }) => Document.from(walk(doc.toObject(), hide)), decoded],
      ['mapNames',
        ({ doc }) => mapNames(doc, (name) => (name === '_id' ? 'id' : name)),
        ({ doc }) => Document.from(renamed(doc.toObject())), decoded],
    ]],
  ];
}
