// Damage in many places at once, and a judge of what was read from it.

import { serialize } from 'bson';
import { seeded } from '../fuzz/mutate.js';
import { LAYOUTS } from './damage.js';
import { hex } from './raw.js';

/** Each gives the bytes from `start` to `end`, and what takes their place. */
const KINDS = {
  'flipped bits': (bytes, at, random) => [at, at + 1, Buffer.of(bytes[at] ^ (1 << random(8)))],
  'zeroed sectors': (_, at) => [at, at + 512, Buffer.alloc(512)],
  noise: (_, at, random) => [at, at + 40, Buffer.alloc(40).map(() => random(256))],
  'missing bytes': (_, at, random) => [at, at + 1 + random(600), Buffer.alloc(0)],
  'inserted lines': (_, at) => [at, at, Buffer.from('/bin/bash: warning: setlocale\n')],
};
export const MANY_KINDS = Object.keys(KINDS);

/** The chunks in which GridFS stores a file. */
export function chunksOf(file, id, size = 261_120) {
  return Array.from({ length: Math.ceil(file.length / size) }, (_, n) => {
    const data = file.subarray(n * size, (n + 1) * size);
    return serialize({ _id: 1000 * id + n, files_id: id, n, data });
  });
}

/**
 * A file with `count` places damaged in ways picked from `kinds`. The start is often one of them, a
 * document's first bytes are more often than their share, and the end may be lost too.
 */
export function damagedInMany({ bytes, places }, count, kinds, random) {
  const placeOf = (index) => {
    if (index === 0 && random(3) === 0) return 0;
    return random(5) === 0 && index < places.length / 4
      ? places[random(places.length)][0] + random(12)
      : random(bytes.length);
  };
  const starts = Array.from({ length: count }, (_, index) => placeOf(index)).sort((a, b) => a - b);
  const edits = [];
  for (const at of starts)
    if (at >= (edits.at(-1)?.[1] ?? 0) && at < bytes.length)
      edits.push(KINDS[kinds[random(kinds.length)]](bytes, at, random));
  const tail = bytes.length - random(bytes.length >> 2);
  if (random(4) === 0 && tail > edits.at(-1)[1]) edits.push([tail, bytes.length, Buffer.alloc(0)]);
  const parts = edits.flatMap(([start, , put], index) => [
    bytes.subarray(edits[index - 1]?.[1] ?? 0, start),
    put,
  ]);
  return {
    bytes: Buffer.concat([...parts, bytes.subarray(edits.at(-1)[1])]),
    edits,
    touched: places.map(([from, to]) => edits.some(([start, end]) => from < end && start < to)),
  };
}

/**
 * How many untouched documents are `lost`, the most in a row for each place that they lie between, and those
 * that are `invented`. What is left of a touched document may come out once, unless it was inside that one.
 */
export function verdictOn(found, docs, { bytes, places }, { edits, touched }) {
  const indexes = new Map(docs.map((doc, index) => [hex(doc), index]));
  const all = Buffer.concat(docs.map((doc) => doc.objdata()));
  const seen = new Set();
  const invented = [];
  let next = 0;
  for (const doc of found.map((each) => Buffer.from(each.objdata()))) {
    let index = indexes.get(hex(doc));
    if (index === undefined && !all.includes(doc)) index = touched.indexOf(true, next);
    if (index === undefined || index < next) invented.push(doc);
    else {
      seen.add(index);
      next = index + 1;
    }
  }
  let [lost, worst] = [0, 0];
  for (let first = 0, last = 0; first < places.length; first = last + 1) {
    for (last = first; last < places.length && !seen.has(last); ) last++;
    const [from, to] = [
      places[first - 1]?.[touched[first - 1] ? 0 : 1] ?? 0,
      places[last]?.[0] ?? bytes.length,
    ];
    const count = touched.slice(first, last).filter((isTouched) => !isTouched).length;
    const near = edits.filter(([start, end]) => start <= to && end >= from).length;
    lost += count;
    if (count > 0) worst = Math.max(worst, count / near);
  }
  return { lost, worst, invented };
}

/** Damages documents in 1 to 500 places, `rounds` times for each kind and for all together. */
export async function faultsInMany(docs, layout, kinds, rounds, read) {
  const random = seeded(Number(process.env.BSONOBJ_SEED ?? 1));
  const file = LAYOUTS[layout](docs);
  const most = Math.min(500, file.bytes.length / 300);
  const result = { faults: [], places: 0 };
  for (const picked of [...kinds.map((kind) => [kind]), kinds]) {
    for (let round = 0; round < rounds; round++) {
      const damage = damagedInMany(file, Math.ceil(most ** (round / (rounds - 1))), picked, random);
      const { worst, invented } = verdictOn(await read(damage.bytes), docs, file, damage);
      result.places += damage.edits.length;
      const about = `${picked} in ${damage.edits.length} places`;
      if (worst > 2) result.faults.push(`${about}: ${worst} are lost for one place`);
      if (invented.length > 0) result.faults.push(`${about}: ${invented.length} are invented`);
    }
  }
  return result;
}
