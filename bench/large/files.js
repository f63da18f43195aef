import {
  appendFileSync,
  createReadStream,
  createWriteStream,
  existsSync,
  readdirSync,
  readFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { Long, serialize } from 'bson';
import { documentsIn } from 'bsonobj';
import { Crc64 } from '../../dist/modules/stream/crc64.js';
import { hasFixtures, list, order } from '../collections.js';

const fixtures = process.env.BSONOBJ_FIXTURES;
const exported = hasFixtures(fixtures) ? join(fixtures, 'exports') : undefined;

/** The exports among the fixtures, or else generated orders: all of them, and those that rows name. */
export const DATA = exported
  ? {
      all: readdirSync(exported)
        .filter((name) => name.endsWith('.bson'))
        .map((name) => name.slice(0, -'.bson'.length)),
      main: 'theaters',
      tables: ['theaters', 'books', 'grades'],
      path: 'location.address.city',
      value: 'Houston',
      inArray: { name: 'grades', where: `{ 'scores.score': { $gt: 99 } }` },
      fields: 'theaterId,location.address.city,location.address.state',
    }
  : {
      all: ['orders'],
      main: 'orders',
      tables: ['orders'],
      path: 'customer.address.city',
      value: 'oslo',
      inArray: { name: 'orders', where: `{ 'items.count': 8 }` },
      fields: 'number,customer.name,customer.address.city',
    };

let orders;

export function dumpOf(name) {
  if (exported) return readFileSync(join(exported, `${name}.bson`));
  orders ??= Buffer.concat(list(2000, (index) => serialize(order(index))));
  return orders;
}

/** Adds a block until that many megabytes are written, and at least once. Returns how often. */
function repeat(file, block, megabytes) {
  const count = Math.max(1, Math.ceil((megabytes * 1e6) / block.length));
  for (let done = 1; done <= count; done++) appendFileSync(file, block, { flush: done === count });
  return count;
}

function writeArchive(file, block, megabytes) {
  const terminator = Buffer.from('ffffffff', 'hex');
  const label = (more) => serialize({ db: 'db', collection: 'all', ...more });
  const head = [
    Buffer.from('6de29981', 'hex'),
    serialize({ version: '0.1', server_version: '8.0.0' }),
    label({ metadata: '{}' }),
    terminator,
    label({ EOF: false, CRC: Long.ZERO }),
  ];
  appendFileSync(file, Buffer.concat(head));
  const [one, all] = [new Crc64(), new Crc64()];
  one.add(block, 0, block.length);
  for (let left = repeat(file, block, megabytes); left > 0; left--)
    all.append(one.value(), block.length);
  appendFileSync(
    file,
    Buffer.concat([terminator, label({ EOF: true, CRC: all.value() }), terminator]),
  );
}

/**
 * A function that gives a file in `folder` of those collections, repeated to a size, and makes it when
 * it is first asked for. Of one size, `bson`, `archive` and `bson.gz` hold the same documents.
 */
export function filesIn(folder) {
  return async function fileOf(names, megabytes, kind = 'bson') {
    const file = join(folder, `${names.join('-')}-${megabytes}.${kind}`);
    if (existsSync(file)) return file;
    const dump = Buffer.concat(names.map(dumpOf));
    if (kind === 'bson') repeat(file, dump, megabytes);
    if (kind === 'archive') writeArchive(file, dump, megabytes);
    if (kind === 'json') {
      const lines = Array.from(documentsIn(dump), (doc) => `${doc.jsonString()}\n`);
      repeat(file, Buffer.from(lines.join('')), megabytes);
    }
    if (kind === 'bson.gz')
      await pipeline(
        createReadStream(await fileOf(names, megabytes)),
        createGzip(),
        createWriteStream(file),
      );
    return file;
  };
}
