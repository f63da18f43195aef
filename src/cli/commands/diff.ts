import { Builder } from '../../document/builder.js';
import type { Document } from '../../document/document.js';
import type { Element } from '../../document/element.js';
import { type Pair, Pairing } from '../../dump/compare/pairing.js';
import { STANDARD_INPUT } from '../../engine/file-errors.js';
import { INPUT_FLAGS, type Inputs } from '../../engine/input/inputs.js';
import { Pipeline } from '../../engine/jobs/pipeline.js';
import type { OutputFormat } from '../../engine/output/output-format.js';
import { reportMissing } from '../../engine/selection/missing-paths.js';
import { WatchedFilter } from '../../engine/selection/path-watch.js';
import { Runs } from '../../node/sort/runs.js';
import { type Difference, eachDifference } from '../../query/diff/diff.js';
import { compileProjection } from '../../query/project/project.js';
import * as Type from '../../wire/type-codes.js';
import { typeName } from '../../wire/types.js';
import { type Arguments, BAD_USAGE, CommandError, type Flags } from '../arguments.js';
import { isForReading, OUTPUT_FLAGS, outputOf, writeOutput } from '../output.js';
import {
  hasRegex,
  type Named,
  parseFields,
  parsePaths,
  watchedIn,
  whereOf,
} from '../query-options.js';
import {
  countOf,
  formatCount,
  isClosedPipe,
  printable,
  type Terminal,
} from '../terminal/terminal.js';
import { shellText } from '../terminal/text-table.js';

export const DIFF_FLAGS: Flags = {
  ...INPUT_FLAGS,
  key: { type: 'string' },
  where: { type: 'string' },
  collation: { type: 'string' },
  fields: { type: 'string' },
  ...OUTPUT_FLAGS,
  memory: { type: 'string' },
};

const DIFFERENT = 1;
const MARKS = { added: ['green', '+'], removed: ['red', '-'], changed: ['yellow', '~'] } as const;

type Kind = keyof typeof MARKS;

/** The documents that were added, removed and changed, in the order of their keys. */
export async function diff(args: Arguments, inputs: Inputs, terminal: Terminal): Promise<number> {
  if (
    args.files.length !== 2 ||
    inputs.sources.length !== 2 ||
    args.files.every((name) => name === STANDARD_INPUT)
  ) {
    throw new CommandError('diff needs two files or dump folders, of which one may be -');
  }
  const where = whereOf(args);
  const fields = args.parsed('fields', parseFields);
  const output = await outputOf(args, inputs, terminal, false);
  inputs.tolerance.isExact = true;
  const runs = new Runs({ memory: args.mebibytes('memory') });
  const named = (fields?.paths ?? []).map((path): Named => ({ flag: 'fields', path }));
  const watched = new WatchedFilter(where, [...watchedIn(where), ...named], inputs.collation);
  const pairing = new Pairing(runs, terminal, {
    paths: args.parsed('key', parsePaths),
    filter: watched.filter,
    pick: fields && args.parsed('fields', () => compileProjection(fields.spec)),
  });
  const counts = { added: 0, removed: 0, changed: 0, same: 0 };
  async function* unequal(): AsyncIterableIterator<Pair[]> {
    for await (const pairs of pairing.pairs()) {
      const found = pairs.filter(({ before, after }) => !(before && after?.woEqual(before)));
      for (const pair of found) counts[kindOf(pair)]++;
      counts.same += pairs.length - found.length;
      if (found.length > 0) yield found;
    }
  }
  async function* reports(): AsyncIterableIterator<Document[]> {
    for await (const pairs of unequal()) yield pairs.map(reportOf);
  }

  if (![where, fields?.spec].some(hasRegex)) terminal.catchSignals();
  try {
    await pairing.read(inputs);
    reportMissing(watched.missing(), false, watched.isEmpty, terminal);
    if (where && watched.isEmpty) terminal.complain('--where matched no document on either side');
    const missing = watched.missing().filter(({ found }) => found === Type.EOO);
    // A slip that leaves nothing to compare must not pass for no difference.
    if (missing.some(({ flag }) => (flag === 'where' ? watched.isEmpty : fields?.included)))
      return BAD_USAGE;
    if (isForReading(args, output, terminal)) {
      for await (const pairs of unequal())
        await terminal.print(
          pairs.flatMap((pair) => linesOf(pair, output.form, terminal)).join('\n'),
        );
      await terminal.print(
        terminal.paint(
          'bold',
          Object.entries(counts)
            .map(([kind, count]) => `${formatCount(count)} ${kind}`)
            .join(', '),
        ),
      );
    } else {
      await writeOutput(
        output,
        {
          render: (form) =>
            new Pipeline(inputs, terminal).runOn({ kind: 'print', form }, reports()),
        },
        inputs,
        terminal,
      );
    }
  } catch (error) {
    // The status is the verdict, also when no one reads the rest.
    if (!isClosedPipe(error)) throw error;
  } finally {
    await runs.remove();
  }
  if (pairing.unpaired > 0) {
    terminal.complain(
      `${countOf(pairing.unpaired, 'document')} could not be compared; --key names the paths that tell documents apart`,
    );
    return BAD_USAGE;
  }
  if (!inputs.account.isWhole()) {
    terminal.complain('The two sides could not be compared in full');
    return BAD_USAGE;
  }
  return counts.added + counts.removed + counts.changed > 0 ? DIFFERENT : 0;
}

function kindOf({ before, after }: Pair): Kind {
  return before === undefined ? 'added' : after === undefined ? 'removed' : 'changed';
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
  const text = (element: Element): string => printable(shellText(element, form));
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
  return [
    paint(
      colour,
      [mark, printable(collection), part, (part ?? 'index') === 'index' && text(key)]
        .filter(Boolean)
        .join(' '),
    ),
    ...changes,
  ];
}
