// Oplog entries in the shapes that MongoDB 8.0 writes. `test/mongodb/replay.test.js` has the server's own.

import { Long, serialize, Timestamp, UUID } from 'bson';

export const at = (t, i = 1) => new Timestamp({ t, i });
export const uuid = (n) => new UUID(n.toString(16).padStart(32, '0'));

export const insert = (ns, o, more) => ({ op: 'i', ns, o, ...more });
export const remove = (ns, _id, more) => ({ op: 'd', ns, o: { _id }, ...more });
export const replace = (ns, _id, o) => ({ op: 'u', ns, o, o2: { _id } });
export const update = (ns, _id, diff) => replace(ns, _id, { $v: 2, diff });
export const command = (db, o, more) => ({ op: 'c', ns: `${db}.$cmd`, o, ...more });
export const NO_OP = { op: 'n', ns: '', o: { msg: 'periodic noop' } };

/** An entry of a session's transaction, whose last one was at the second `after`. */
export const inTransaction = (session, o, after = 0) =>
  command('admin', o, {
    lsid: { id: uuid(session) },
    txnNumber: Long.ONE,
    prevOpTime: { ts: at(after, Math.sign(after)) },
  });

/** The bytes of each entry. They are a second apart, unless they have a `ts`. */
export const entriesOf = (entries, first = 1) =>
  entries.map((entry, index) => serialize({ ts: at(first + index), ...entry }));
export const oplogOf = (entries, first) => Buffer.concat(entriesOf(entries, first));

/** The file of a collection that an oplog is replayed on. */
export const bsonOf = (docs) => Buffer.concat(docs.map((doc) => serialize(doc)));
export const ids = (...all) => all.map((_id) => ({ _id }));
