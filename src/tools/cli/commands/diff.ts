import { Builder } from '../../../core/document/builder.js';
import type { Document } from '../../../core/document/document.js';
import type { Element } from '../../../core/document/element.js';
import * as Type from '../../../core/wire/type-codes.js';
import { typeName } from '../../../core/wire/types.js';
import { type Difference, eachDifference } from '../../../query/diff/diff.js';
import { compileProjection } from '../../../query/project/project.js';
import { countOf, formatCount } from '../../../stream/counts.js';
import { pairSources } from '../../dump/compare/pair-sources.js';
import { kindOf, type Pair, Pairing } from '../../dump/compare/pairing.js';
import { filesOf } from '../../engine/input/inputs.js';
import { batchFeed } from '../../engine/output/feed.js';
import type { OutputFormat } from '../../engine/output/output-format.js';
import { WatchedFilter } from '../../engine/selection/path-watch.js';
import { watchedIn, watchedPaths } from '../../engine/selection/watched-paths.js';
import { shellText } from '../../engine/shell-text.js';
import type { Call, Command } from '../command.js';
import { preparing } from '../dump-options.js';
import { BAD_USAGE, UsageError } from '../failure.js';
import { INPUT_FLAGS } from '../inputs.js';
import { isForReading, OUTPUT_FLAGS, outputOf, writeOutput } from '../output.js';
import { FILTER_FLAGS, parsePaths } from '../query-options.js';
import { printable } from '../terminal/escapes.js';
import { isClosedPipe, type Terminal } from '../terminal/terminal.js';

const DIFFERENT = 1;
const MARKS = { added: ['green', '+'], removed: ['red', '-'], changed: ['yellow', '~'] } as const;

/** The documents that were added, removed and changed, in the order of their keys. */
export const diff: Command = {
  flags: [
    ...INPUT_FLAGS,
    ...FILTER_FLAGS,
    ...OUTPUT_FLAGS,
    ...['key A,B', 'fields A,B', 'memory MIB', 'measurements'],
  ],
  compares: true,
  run: (call) => preparing(call, run),
};

async function run(call: Call): Promise<number> {
  const { args, query, inputs, terminal } = call;
  const { where, fields, memory } = query;
  const areTwo = args.files.length === 2 && inputs.sources.length === 2;
  if (!areTwo || filesOf(inputs).filter(({ stdin }) => stdin).length === 2)
    throw new UsageError('diff needs two files or dump folders, of which one may be -');
  const output = await outputOf(call, false);
  const named = [...watchedIn(where), ...watchedPaths('fields', fields?.paths)];
  const watched = new WatchedFilter(where, named, query.collation);
  const pairing = new Pairing({
    paths: args.parsed('key', parsePaths),
    pick: fields && args.parsed('fields', () => compileProjection(fields.spec)),
    memory,
    reporter: inputs.reporter,
    names: inputs.sources.map(({ name }) => name),
  });
  const counts = { added: 0, removed: 0, changed: 0 };
  const tallied = (pairs: Pair[]): Pair[] => {
    for (const pair of pairs) counts[kindOf(pair)]++;
    return pairs;
  };
  async function* each<T>(first: Pair[], make: (pair: Pair) => T): AsyncIterableIterator<T[]> {
    if (first.length > 0) yield tallied(first).map(make);
    for await (const pairs of pairing.differences()) yield tallied(pairs).map(make);
  }

  try {
    const inCatalogs = await pairSources(inputs, pairing, watched.filter);
    terminal.missing(watched.missing(), watched.isEmpty);
    if (where && watched.isEmpty) terminal.notice('--where matched no document on either side');
    const missing = watched.missing().filter(({ found }) => found === Type.EOO);
    // A slip that leaves nothing to compare must not pass for no difference.
    if (missing.some(({ option }) => (option === 'where' ? watched.isEmpty : fields?.included)))
      return BAD_USAGE;
    if (isForReading(output, call)) {
      for await (const lines of each(inCatalogs, (pair) => linesOf(pair, output.form, terminal)))
        await terminal.print(lines.flat().join('\n'));
      const totals = Object.entries({ ...counts, same: pairing.same }).map(
        ([kind, count]) => `${formatCount(count)} ${kind}`,
      );
      await terminal.print(terminal.paint('bold', totals.join(', ')));
    } else await writeOutput(output, batchFeed(inputs, each(inCatalogs, reportOf)), call);
  } catch (error) {
    // The status is the verdict, also when no one reads the rest.
    if (!isClosedPipe(error)) throw error;
  } finally {
    await pairing.runs.remove();
  }
  if (pairing.unpaired > 0) {
    terminal.notice(
      `${countOf(pairing.unpaired, 'document')} could not be compared; --key names the paths that tell documents apart`,
    );
    return BAD_USAGE;
  }
  if (!inputs.reporter.account.isWhole()) {
    terminal.notice('The two sides could not be compared in full');
    return BAD_USAGE;
  }
  return counts.added + counts.removed + counts.changed > 0 ? DIFFERENT : 0;
}

function reportOf(pair: Pair): Document {
  const { collection, part, key, before, after } = pair;
  const report = new Builder().append('kind', kindOf(pair));
  if (collection !== '') report.append('collection', collection);
  if (part !== undefined) report.append('part', part);
  report.appendElement(key, 'key');
  if (!before || !after) return report.append('document', before ?? after).obj();
  return report
    .array('changes', (list) => eachDifference(before, after, (each) => list.push(changeOf(each))))
    .obj();
}

function changeOf({ kind, path, before, after }: Difference): Document {
  const change = new Builder().append('kind', kind).append('path', path);
  if (!before.eoo()) change.appendElement(before, 'before');
  if (!after.eoo()) change.appendElement(after, 'after');
  // Relaxed JSON prints an int32 and an int64 alike.
  if (kind === 'changed' && before.type !== after.type)
    change.append('types', [before.type, after.type].map(typeName));
  return change.obj();
}

function linesOf(pair: Pair, form: OutputFormat, { paint }: Terminal): string[] {
  const { collection, part, key, before, after } = pair;
  const text = (element: Element): string => printable(shellText(element, form.uuid));
  const [colour, mark] = MARKS[kindOf(pair)];
  const lineOf = (change: Difference): string => {
    const sides = [
      !change.before.eoo() && paint('red', text(change.before)),
      !change.after.eoo() && paint('green', text(change.after)),
    ];
    const values = change.kind === 'reordered' ? '' : sides.filter(Boolean).join(' → ');
    const kind = change.kind === 'changed' ? '' : paint('dim', `${change.kind} `);
    return `    ${printable(change.path.join('.')) || 'the fields'}: ${kind}${values}`;
  };
  const changes: string[] = [];
  if (before && after) eachDifference(before, after, (change) => changes.push(lineOf(change)));
  const heading = [mark, printable(collection), part, (part ?? 'index') === 'index' && text(key)];
  return [paint(colour, heading.filter(Boolean).join(' ')), ...changes];
}
