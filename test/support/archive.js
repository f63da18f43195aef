import { bytesOf, raw } from './raw.js';

/** CRC-64 by its definition, a bit at a time. */
export function crc64(bytes) {
  const ones = 2n ** 64n - 1n;
  let crc = ones;
  for (const byte of bytes) {
    crc ^= BigInt(byte);
    for (let bit = 0; bit < 8; bit++) crc = (crc >> 1n) ^ (crc & 1n ? 0xc96c5795d7870f42n : 0n);
  }
  return BigInt.asIntN(64, crc ^ ones);
}

/**
 * A mongodump archive, written from its specification. Each block is `[collection, ...documents]`.
 * `listing` gives the metadata of each collection, and by default lists those that have blocks. `sum` is for
 * an archive too large for the slow checksum here.
 */
export function archiveOf(blocks, { listing, server = '7.0.0', sum = crc64 } = {}) {
  const terminator = Buffer.from('ffffffff', 'hex');
  const label = (name, more) =>
    bytesOf({ db: raw.string('db'), collection: raw.string(name), ...more });
  const mark = (name, isLast, crc) =>
    label(name, { EOF: raw.boolean(isLast), CRC: raw.int64(crc) });
  const names = [...new Set(blocks.map(([name]) => name))];
  const dataOf = (name) =>
    Buffer.concat(blocks.flatMap(([owner, ...docs]) => (owner === name ? docs : [])));
  const listed = listing === undefined ? names.map((name) => [name, {}]) : Object.entries(listing);
  return Buffer.concat([
    Buffer.from('6de29981', 'hex'),
    bytesOf({ version: raw.string('0.1'), server_version: raw.string(server) }),
    ...listed.map(([name, about]) => label(name, { metadata: raw.string(JSON.stringify(about)) })),
    terminator,
    ...blocks.flatMap(([name, ...docs]) =>
      docs.length === 0 ? [] : [mark(name, false, 0n), ...docs, terminator],
    ),
    ...names.flatMap((name) => [mark(name, true, sum(dataOf(name))), terminator]),
  ]);
}
