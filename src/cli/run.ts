import { createRequire } from 'node:module';
import { quote } from '../wire/errors/bson-error.js';
import { Arguments, BAD_DATA, CommandError, type Flags } from './arguments.js';
import { FIND_FLAGS, find } from './commands/find.js';
import { stats } from './commands/stats.js';
import { validate } from './commands/validate.js';
import { HELP } from './help.js';
import { INPUT_FLAGS } from './input/inputs.js';
import { type Streams, Terminal } from './terminal.js';

type Command = (args: Arguments, terminal: Terminal) => Promise<number>;

const COMMANDS = new Map<string, [Command, Flags]>([
  ['find', [find, FIND_FLAGS]],
  ['validate', [validate, INPUT_FLAGS]],
  ['stats', [stats, INPUT_FLAGS]],
]);

/** Runs the command line, and returns the status to exit with. */
export async function run(
  argv: string[],
  streams: Streams,
  catchSignals?: () => void,
): Promise<number> {
  const terminal = new Terminal(streams, catchSignals);
  // Each write reports its own failure; without a listener the event would also crash the process.
  streams.stdout.on('error', () => {});
  streams.stderr.on('error', () => {});
  try {
    return await dispatch(argv, terminal);
  } catch (error) {
    // The reader of a pipe has seen enough, as with `| head`.
    if (error instanceof Error && 'code' in error && error.code === 'EPIPE') return 0;
    terminal.complain(error instanceof Error ? error.message : String(error));
    return error instanceof CommandError ? error.status : BAD_DATA;
  } finally {
    terminal.progress.hide();
  }
}

async function dispatch(argv: string[], terminal: Terminal): Promise<number> {
  const [name, ...rest] = argv;
  const flags = argv.includes('--') ? argv.slice(0, argv.indexOf('--')) : argv;
  const wantsHelp = name === 'help' || flags.includes('--help') || flags.includes('-h');
  if (wantsHelp || flags.includes('--version')) {
    await terminal.print(
      wantsHelp ? HELP : createRequire(import.meta.url)('bsonobj/package.json').version,
    );
    return 0;
  }
  const [command, options] = COMMANDS.get(name) ?? [];
  if (command === undefined || options === undefined) {
    const problem = name === undefined ? 'Name a command' : `Unknown command ${quote(name)}`;
    throw new CommandError(`${problem}; use find, validate or stats, or see bsonobj --help`);
  }
  return command(new Arguments(rest, options), terminal);
}
