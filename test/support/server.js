import { once } from 'node:events';
import { createServer } from 'node:net';
import { deserialize, Long, onDemand, serialize } from 'bson';
import { bytesOf, raw } from './raw.js';

// Just enough of MongoDB's wire protocol for a driver to connect, and to send its commands.

export const [OP_REPLY, OP_QUERY, OP_MSG] = [1, 2004, 2013];
const HEADER_SIZE = 16;
const HELLO = {
  ismaster: true,
  isWritablePrimary: true,
  helloOk: true,
  minWireVersion: 0,
  maxWireVersion: 25,
  maxBsonObjectSize: 2 ** 24,
  maxMessageSizeBytes: 48e6,
  maxWriteBatchSize: 1e5,
};

const documentAt = (bytes, at) => bytes.subarray(at, at + bytes.readInt32LE(at));

/** The bytes of the sub-document at a dotted path, found by `bson`; undefined when there is none. */
function partOf(bytes, path) {
  return path.split('.').reduce((doc, name) => {
    const field =
      doc &&
      onDemand
        .parseToElements(doc)
        .find(([, at, length]) => doc.toString('utf8', at, at + length) === name);
    return field && documentAt(doc, field[3]);
  }, bytes);
}

/** The command of an OP_MSG, with each of its document sequences put in as an array. */
export function commandIn(message) {
  let body;
  const lists = [];
  for (let at = HEADER_SIZE + 4; at < message.length; at += 1 + message.readInt32LE(at + 1)) {
    const section = documentAt(message, at + 1);
    if (message[at] === 0) {
      body = section;
    } else {
      const end = section.indexOf(0, 4);
      const docs = [];
      for (let next = end + 1; next < section.length; next += docs.at(-1)[1].length)
        docs.push([3, documentAt(section, next)]);
      lists.push([section.toString('utf8', 4, end), raw.array(...docs)]);
    }
  }
  const whole = Buffer.concat([body.subarray(0, -1), bytesOf(lists).subarray(4)]);
  whole.writeInt32LE(whole.length);
  return whole;
}

/** Calls `take` with each whole message that arrives. */
export function onMessages(socket, take) {
  let head;
  socket.on('error', () => {});
  socket.on('readable', () => {
    for (head ??= socket.read(4); head; head = socket.read(4)) {
      const rest = socket.read(head.readInt32LE(0) - 4);
      if (!rest) return;
      take(Buffer.concat([head, rest]));
    }
  });
}

/** Listens on the loopback address. Each query is answered with `server.documents`. */
export async function startServer() {
  const server = { documents: [], received: [] };

  function answer(bytes) {
    const command = deserialize(bytes);
    const [name] = Object.keys(command);
    if (/^(?:hello|ismaster)$/i.test(name)) return serialize({ ...HELLO, ok: 1 });
    // A client that closes does not wait for this to arrive, so it may come during another test.
    if (name === 'endSessions') return serialize({ ok: 1 });
    server.received.push({ name, part: (path) => partOf(bytes, path) });
    if (name === 'find' || name === 'aggregate') {
      const firstBatch = raw.array(...server.documents.map((doc) => [3, doc]));
      return bytesOf({
        cursor: raw.document({ id: raw.int64(0), ns: raw.string('db.c'), firstBatch }),
        ok: raw.double(1),
      });
    }
    const counts = {
      nErrors: 0,
      nInserted: 1,
      nUpserted: 0,
      nMatched: 0,
      nModified: 0,
      nDeleted: 0,
    };
    const cursor = { id: Long.ZERO, ns: 'admin.$cmd.bulkWrite', firstBatch: [] };
    return serialize({ ok: 1, n: command.documents?.length ?? 1, value: null, ...counts, cursor });
  }

  function reply(message) {
    const isQuery = message.readInt32LE(12) === OP_QUERY;
    const body = answer(
      isQuery ? documentAt(message, message.indexOf(0, HEADER_SIZE + 4) + 9) : commandIn(message),
    );
    const head = Buffer.alloc(HEADER_SIZE + (isQuery ? 20 : 5));
    head.writeInt32LE(head.length + body.length);
    head.writeInt32LE(message.readInt32LE(4), 8);
    head.writeInt32LE(isQuery ? OP_REPLY : OP_MSG, 12);
    if (isQuery) head.writeInt32LE(1, HEADER_SIZE + 16);
    return Buffer.concat([head, body]);
  }

  const listener = createServer({ noDelay: true }, (socket) =>
    onMessages(socket, (message) => socket.write(reply(message))),
  );
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(server, {
    url: `mongodb://127.0.0.1:${listener.address().port}/db?directConnection=true`,
    close: () => listener.close(),
    /** The commands that `action` sends, and what it gives or throws. */
    async watch(action) {
      server.received = [];
      const outcome = await (async () => ({ result: await action() }))().catch((error) => ({
        error,
      }));
      return { ...outcome, sent: server.received };
    },
  });
}
