import { createRequire } from 'node:module';
import { Account } from '../engine/account.js';
import { INPUT_FLAGS, Inputs } from '../engine/input/inputs.js';
import { quote } from '../wire/errors/bson-error.js';
import { Arguments, BAD_DATA, BAD_USAGE, CommandError, type Flags } from './arguments.js';
import { COUNT_FLAGS, count } from './commands/count.js';
import { DIFF_FLAGS, diff } from './commands/diff.js';
import { FIND_FLAGS, find } from './commands/find.js';
import { list } from './commands/list.js';
import { STATS_FLAGS, stats } from './commands/stats.js';
import { validate } from './commands/validate.js';
import { helpFor } from './help.js';
import { isClosedPipe, type Streams, Terminal } from './terminal/terminal.js';

type Command = (args: Arguments, inputs: Inputs, terminal: Terminal) => Promise<number>;

const COMMANDS = new Map<string, [Command, Flags]>([
  ['list', [list, INPUT_FLAGS]],
  ['find', [find, FIND_FLAGS]],
  ['count', [count, COUNT_FLAGS]],
  ['diff', [diff, DIFF_FLAGS]],
  ['stats', [stats, STATS_FLAGS]],
  ['validate', [validate, INPUT_FLAGS]],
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
    if (isClosedPipe(error)) return 0;
    terminal.complain(error instanceof Error ? error.message : String(error));
    // To `diff`, a status of 1 means that the files differ.
    if (argv[0] === 'diff') return BAD_USAGE;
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
      wantsHelp
        ? helpFor(name === 'help' ? rest[0] : name)
        : createRequire(import.meta.url)('bsonobj/package.json').version,
    );
    return 0;
  }
  const [command, options] = COMMANDS.get(name) ?? [];
  if (command === undefined || options === undefined) {
    const problem = name === undefined ? 'Name a command' : `Unknown command ${quote(name)}`;
    throw new CommandError(
      `${problem}; use ${[...COMMANDS.keys()].join(', ')}, or see bsonobj --help`,
    );
  }
  const args = new Arguments(name, rest, options);
  const account = new Account(terminal);
  const status = await command(args, await Inputs.open(args, terminal, account), terminal);
  account.summarize();
  return status;
}
