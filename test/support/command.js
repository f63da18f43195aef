import { Readable, Writable } from 'node:stream';
import { run } from '../../src/tools/cli/run.js';

/** Runs the command in this process. `input` is its standard input; `isTTY` makes all three terminals. */
export async function bsonobj(args, { input = '', isTTY = false, env = { NO_COLOR: '1' } } = {}) {
  const chunks = { stdout: [], stderr: [] };
  const sink = (name) =>
    Object.assign(
      new Writable({
        write: (chunk, _, done) => {
          chunks[name].push(Buffer.from(chunk));
          done();
        },
      }),
      { isTTY },
    );
  const stdin = Object.assign(
    Readable.from(input[Symbol.asyncIterator] ? input : [Buffer.from(input)]),
    { isTTY },
  );
  const status = await run(args, { stdin, stdout: sink('stdout'), stderr: sink('stderr'), env });
  const bytes = Buffer.concat(chunks.stdout);
  return {
    status,
    bytes,
    stdout: bytes.toString(),
    stderr: Buffer.concat(chunks.stderr).toString(),
  };
}
