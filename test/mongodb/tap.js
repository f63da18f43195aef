import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onDemand } from 'bson';
import { commandIn, OP_MSG, onMessages } from '../support/server.js';

const HOUSEKEEPING = /^(?:hello|ismaster|endSessions|getMore|killCursors)$/i;
/** What differs between two sendings of one command. */
const INCIDENTAL = /^(?:lsid|txnNumber|\$clusterTime)$/;

/** A command's name, and the bytes of its fields as Latin-1 text. */
function summaryOf(command) {
  const fields = onDemand.parseToElements(command).map(([, at, length, value, size]) => ({
    name: command.toString('utf8', at, at + length),
    text: command.toString('latin1', at - 1, value + size),
  }));
  const kept = fields.filter(({ name }) => !INCIDENTAL.test(name));
  return { name: fields[0].name, text: kept.map(({ text }) => text).join('') };
}

/** Stands between clients and a real server, and notes the commands that go by. */
export async function startTap(server) {
  let sent = [];
  const listener = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ host: '127.0.0.1', port: server.port, noDelay: true });
    upstream.on('error', () => {}).pipe(client);
    client.on('close', () => upstream.destroy());
    onMessages(client, (message) => {
      const command = message.readInt32LE(12) === OP_MSG && summaryOf(commandIn(message));
      if (command && !HOUSEKEEPING.test(command.name)) sent.push(command.text);
      upstream.write(message);
    });
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `mongodb://127.0.0.1:${listener.address().port}/db?directConnection=true`,
    close: () => listener.close(),
    /** The commands that `action` sends, and what it throws. */
    async watch(action) {
      sent = [];
      const error = await (async () => void (await action()))().catch((thrown) => thrown);
      return { sent, error };
    },
  };
}
