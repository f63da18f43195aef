import { createRequire } from 'node:module';
import { quote } from '../../core/wire/errors/bson-error.js';
import { checkWhole } from '../engine/input/inputs.js';
import { Arguments } from './arguments.js';
import type { Command } from './command.js';
import { changes } from './commands/changes.js';
import { count } from './commands/count.js';
import { diff } from './commands/diff.js';
import { find } from './commands/find.js';
import { list } from './commands/list.js';
import { stats } from './commands/stats.js';
import { validate } from './commands/validate.js';
import { replayIn } from './dump-options.js';
import { Exclusions } from './exclusions.js';
import { BAD_USAGE, messageOf, statusOf, UsageError } from './failure.js';
import { helpFor } from './help.js';
import { openInputs } from './inputs.js';
import { hasRegex, queryOf } from './query-options.js';
import { isClosedPipe, type Streams, Terminal } from './terminal/terminal.js';

const COMMANDS = new Map<string, Command>(
  Object.entries({ list, find, count, diff, stats, validate, changes }),
);

/** Runs the command line, and returns the status to exit with. */
export async function run(argv: string[], streams: Streams): Promise<number> {
  const terminal = new Terminal(streams);
  // Each write reports its own failure; without a listener the event would also crash the process.
  streams.stdout.on('error', () => {});
  streams.stderr.on('error', () => {});
  try {
    return await dispatch(argv, terminal);
  } catch (error) {
    if (isClosedPipe(error)) return 0;
    terminal.notice(messageOf(error));
    // To `diff`, a status of 1 means that the files differ.
    return COMMANDS.get(argv[0])?.compares ? BAD_USAGE : statusOf(error);
  } finally {
    terminal.progress.hide();
  }
}

async function dispatch(argv: string[], terminal: Terminal): Promise<number> {
  const [name, ...rest] = argv;
  const flags = argv.includes('--') ? argv.slice(0, argv.indexOf('--')) : argv;
  const wantsHelp = name === 'help' || flags.includes('--help') || flags.includes('-h');
  if (wantsHelp || flags.includes('--version')) {
    const { version } = createRequire(import.meta.url)('bsonobj/package.json');
    await terminal.print(wantsHelp ? helpFor(name === 'help' ? rest[0] : name) : version);
    return 0;
  }
  const command = COMMANDS.get(name);
  if (command === undefined) {
    const problem = name === undefined ? 'Name a command' : `Unknown command ${quote(name)}`;
    throw new UsageError(
      `${problem}; use ${[...COMMANDS.keys()].join(', ')}, or see bsonobj --help`,
    );
  }
  const args = new Arguments(name, rest, command.flags);
  const replay = replayIn(args);
  const exclusions = new Exclusions(args.texts('exclude'), args.files);
  const { inputs, others } = await openInputs(args, command, exclusions, terminal);
  const query = queryOf(args);
  // A signal that is caught waits for the running code to pause, and a regex that backtracks never does.
  if (!hasRegex(query)) terminal.streams.catchSignals?.();
  const status = await command.run({ args, query, inputs, others, replay, exclusions, terminal });
  exclusions.reportUnmatched(terminal);
  inputs.reporter.summarize();
  if (status === 0) checkWhole(inputs);
  return status;
}
