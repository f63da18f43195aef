// Files in every layout that know where their documents lie, and damage that knows what it touched.

import { archiveOf } from './archive.js';
import { hex } from './raw.js';

function joined(start, parts, separator, end, encode = (text) => Buffer.from(text)) {
  const pieces = [encode(start)];
  const places = [];
  let size = pieces[0].length;
  for (const [index, part] of parts.entries()) {
    const [before, bytes] = [encode(index > 0 ? separator : ''), encode(part)];
    places.push([size + before.length, size + before.length + bytes.length]);
    pieces.push(before, bytes);
    size += before.length + bytes.length;
  }
  return { bytes: Buffer.concat([...pieces, encode(end)]), places, encode };
}

const compact = (docs) => docs.map((doc) => doc.jsonString('canonical'));
const pretty = (docs) => docs.map((doc) => doc.jsonString('canonical', true));
const wide = (text) => Buffer.from(text, 'utf16le');

function archive(docs) {
  const blocks = [];
  for (let at = 0; at < docs.length; at += 9)
    blocks.push(['c', ...docs.slice(at, at + 9).map((doc) => doc.objdata())]);
  const bytes = archiveOf(blocks);
  let end = 0;
  const places = docs.map((doc) => {
    const start = bytes.indexOf(doc.objdata(), end);
    end = start + doc.objsize();
    return [start, end];
  });
  return { bytes, places, encode: Buffer.from };
}

export const LAYOUTS = {
  BSON: (docs) =>
    joined(
      '',
      docs.map((doc) => doc.objdata()),
      '',
      '',
    ),
  'an archive': archive,
  'JSON Lines': (docs) => joined('', compact(docs), '\n', '\n'),
  'indented lines with CRLF': (docs) => joined('  ', compact(docs), '\r\n  ', '\r\n'),
  'lines with CR': (docs) => joined('\ufeff', compact(docs), '\r', '\r'),
  'one line': (docs) => joined('', compact(docs), '', ''),
  'an array on one line': (docs) => joined('[', compact(docs), ',', ']'),
  'an array of lines': (docs) => joined('[\n', compact(docs), ',\n', '\n]\n'),
  'pretty documents': (docs) => joined('', pretty(docs), '\n', '\n'),
  'a pretty array': (docs) =>
    joined(
      '[\n  ',
      pretty(docs).map((text) => text.replaceAll('\n', '\n  ')),
      ',\n  ',
      '\n]\n',
    ),
  'pretty documents with no indentation': (docs) =>
    joined(
      '',
      pretty(docs).map((text) => text.replace(/^ +/gm, '')),
      '\n',
      '\n',
    ),
  'shell text': (docs) =>
    joined(
      '',
      docs.map((doc) => doc.jsonString('shell')),
      '\n',
      '\n',
    ),
  'UTF-16 lines': (docs) => joined('\ufeff', compact(docs), '\r\n', '\r\n', wide),
  'a big-endian UTF-16 array': (docs) =>
    joined('\ufeff[', compact(docs), ',\n', ']', (text) => wide(text).swap16()),
};

const LINES = ['2026-01-05T10:00:00.000+0000\twriting shop.users to stdout', '[warn] a, b', 'x'];
const PUNCTUATION = Buffer.from('{}[]",:\\ \n\0');

/** Each gives the bytes from `start` to `end`, and what takes their place. */
export const DAMAGE = {
  'a byte': ({ bytes, places }, random, at) => {
    const byte = random(2) ? random(256) : PUNCTUATION[random(PUNCTUATION.length)];
    // A `}` there leaves an empty document, which could not be told from a nested one.
    const empties = byte === 0x7d && places.some(([start]) => at > start && at < start + 9);
    return [at, at + 1, Buffer.of(byte === bytes[at] || empties ? byte ^ 1 : byte)];
  },
  'a bit at a document’s start': ({ bytes, places }, random) => {
    const at = places[random(places.length)][0] + random(4);
    return [at, at + 1, Buffer.of(bytes[at] ^ (1 << random(8)))];
  },
  'a zeroed block': ({ bytes }, random, at) => {
    const end = Math.min(at + [16, 512, 4096][random(3)], bytes.length);
    return [at, end, Buffer.alloc(end - at)];
  },
  'a cut': ({ bytes }, _, at) => [at, bytes.length, Buffer.alloc(0)],
  'an inserted line': ({ encode }, random, at) => {
    const start = at - (at % encode('x').length);
    return [start, start, encode(`${LINES[random(LINES.length)]}\n`)];
  },
};

/** A damaged copy of a file, and the indexes of the documents that were touched. */
export function damaged(file, kind, random) {
  const { bytes, places } = file;
  // The edges of the file and of its documents are where the special cases are.
  const edge = places[random(places.length)][random(2)] + random(5) - 2;
  const anywhere = [random(8), bytes.length - 1 - random(400), edge][random(8)];
  const at = Math.max(Math.min(anywhere ?? random(bytes.length), bytes.length - 1), 0);
  const [start, end, inserted] = DAMAGE[kind](file, random, at);
  return {
    bytes: Buffer.concat([bytes.subarray(0, start), inserted, bytes.subarray(end)]),
    touched: places.flatMap(([from, to], index) => (from < end && start < to ? index : [])),
    about: `${kind}: ${start} to ${end} become ${hex(inserted.subarray(0, 9))}`,
  };
}

/** Damages a file in every way, `rounds` times, and gives what `read` got wrong. */
export async function faultsOf(docs, layout, random, rounds, read) {
  const file = LAYOUTS[layout](docs);
  const faults = [];
  for (const kind of Object.keys(DAMAGE)) {
    for (let round = 0; round < rounds; round++) {
      const { bytes, touched, about } = damaged(file, kind, random);
      const wrong = wrongWith(await read(bytes), docs, touched);
      if (wrong) faults.push(`${layout}, ${about}: ${wrong}`);
    }
  }
  return faults;
}

/**
 * What is wrong with the documents read from a damaged file, if anything. What is left of a touched one
 * may come out once, in its place, but no document that was nested in it may.
 */
export function wrongWith(found, docs, touched) {
  const wanted = docs.map(hex);
  const got = found.map(hex);
  const first = touched[0] ?? docs.length;
  const after = touched.length > 0 ? docs.length - touched.at(-1) - 1 : 0;
  const rest = found.slice(first, got.length - after);
  const isSame = (a, b) => a.join() === b.join();
  if (got.length < first + after) return `${first + after - got.length} documents are lost`;
  if (!isSame(got.slice(0, first), wanted.slice(0, first))) return 'those before it differ';
  if (!isSame(got.slice(got.length - after), wanted.slice(docs.length - after)))
    return 'those after it differ';
  if (rest.length > touched.length) return `${rest.length - touched.length} more came out`;
  const holds = (doc, part) => Buffer.from(doc.objdata()).indexOf(part.objdata(), 1) > 0;
  const nested = rest.find((each) => touched.some((index) => holds(docs[index], each)));
  return nested && `${nested.jsonString()} was nested`;
}
