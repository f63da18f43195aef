import { bytesOf, raw } from './raw.js';

/** A `mongodump --archive` file from blocks of `[collection, ...documents]`, all in the database `db`. */
export function archiveOf(blocks, empty = []) {
  const terminator = Buffer.from('ffffffff', 'hex');
  const label = (name, more) =>
    bytesOf({ db: raw.string('db'), collection: raw.string(name), ...more });
  const names = [...new Set([...blocks.map(([name]) => name), ...empty])];
  return Buffer.concat([
    Buffer.from('6de29981', 'hex'),
    bytesOf({ version: raw.string('0.1') }),
    ...names.map((name) => label(name, { metadata: raw.string('{}') })),
    terminator,
    ...blocks.flatMap(([name, ...docs]) => [
      label(name, { EOF: raw.boolean(false) }),
      ...docs,
      terminator,
    ]),
    ...names.flatMap((name) => [label(name, { EOF: raw.boolean(true) }), terminator]),
  ]);
}
