import { BYTES, OFFSET } from '../../wire/raw.js';
import { typeName } from '../../wire/types.js';
import type { Arguments, Flags } from '../arguments.js';
import { Catalog } from '../catalog.js';
import { nameOf } from '../file-errors.js';
import { INPUT_FLAGS, type Inputs } from '../input/inputs.js';
import { shareCells, textTable } from '../output/text-table.js';
import { MAX_PATHS, type PathCount, PathTally } from '../path-tally.js';
import { WatchedFilter } from '../path-watch.js';
import { watchedIn, whereOf } from '../queries.js';
import { reportMissing } from '../slips.js';
import { countOf, formatCount, printable, type Terminal } from '../terminal.js';

export const STATS_FLAGS: Flags = { ...INPUT_FLAGS, where: { type: 'string' } };

/** A longer path loses its middle: each row repeats the names above it. */
const MAX_PATH_LENGTH = 400;

/** For each source, a table of its paths; for an archive or a folder, one of its collections first. */
export async function stats(args: Arguments, inputs: Inputs, terminal: Terminal): Promise<number> {
  const { paint } = terminal;
  const where = whereOf(args);
  const watched = new WatchedFilter(where, watchedIn(where));
  for (const [index, source] of inputs.sources.entries()) {
    const { all, byName, onListed, onDocument } = new Catalog(
      args.text('collection'),
      source.database,
    );
    const tally = new PathTally();
    for await (const batch of inputs.readSource(source, {
      onListed,
      onDocument,
      filter: watched.filter,
    })) {
      for (const doc of batch) tally.add(doc[BYTES], doc[OFFSET]);
    }

    const title = `${printable(nameOf(source.name))}: ${countOf(all.documents, 'document')}, ${countOf(all.bytes, 'byte')} of BSON`;
    const byCollection = [...byName].map(([name, { documents, bytes }]) => [
      name,
      formatCount(documents),
      ...shareCells(bytes, all.bytes),
    ]);
    const sections = [
      title,
      textTable(['collection', 'documents', 'bytes', 'share'], 'lrrr', byCollection, paint),
      textTable(
        ['path', 'type', 'count', 'bytes', 'share'],
        'llrrr',
        addRows([], tally.root, undefined, all),
        paint,
      ),
      tally.uncounted > 0 &&
        `Only the first ${formatCount(MAX_PATHS)} paths are listed; ${countOf(tally.uncounted, 'value')} had others.`,
    ];
    await terminal.print((index > 0 ? '\n' : '') + sections.filter(Boolean).join('\n\n'));
  }
  reportMissing(watched.missing(), false, watched.isEmpty, terminal);
  return 0;
}

function addRows(
  rows: string[][],
  node: PathCount,
  whole: string | undefined,
  all: Catalog['all'],
): string[][] {
  const half = MAX_PATH_LENGTH / 2;
  const path =
    whole && whole.length > MAX_PATH_LENGTH
      ? `${whole.slice(0, half)}…${whole.slice(1 - half)}`
      : whole;
  for (const [type, { count, bytes }] of node.byType) {
    rows.push([
      path ?? '',
      typeName(type) ?? '',
      formatCount(count),
      ...shareCells(bytes, all.bytes),
    ]);
  }
  for (const [name, field] of node.fields) {
    addRows(rows, field, path === undefined ? name : `${path}.${name}`, all);
  }
  return node.items === undefined ? rows : addRows(rows, node.items, `${path}[]`, all);
}
