import type { Document } from '../../document/document.js';
import { BYTES, OFFSET } from '../../wire/raw.js';
import { typeName } from '../../wire/types.js';
import type { Arguments } from '../arguments.js';
import { Inputs, nameOf } from '../input/inputs.js';
import { MAX_PATHS, type PathCount, PathTally } from '../path-tally.js';
import { countOf, formatCount, printable, type Terminal } from '../terminal.js';

/** A longer cell overflows its own row instead of widening them all. */
const MAX_COLUMN_WIDTH = 60;

/** A longer path loses its middle: each row repeats the names above it. */
const MAX_PATH_LENGTH = 400;

class Total {
  documents = 0;
  bytes = 0;
}

/** For each file, a table of its paths; for an archive, one of its collections first. */
export async function stats(args: Arguments, terminal: Terminal): Promise<number> {
  const inputs = new Inputs(args, terminal);
  for (const [index, file] of inputs.files.entries()) {
    const all = new Total();
    const collections = new Map<string, Total>();
    const totalOf = (name: string): Total => {
      const total = collections.get(name) ?? new Total();
      collections.set(name, total);
      return total;
    };
    const filter = (doc: Document, collection: string | undefined): boolean => {
      for (const total of collection === undefined ? [all] : [all, totalOf(collection)]) {
        total.documents++;
        total.bytes += doc.objsize();
      }
      return true;
    };
    const tally = new PathTally();
    for await (const batch of inputs.read(file, {
      filter,
      onCollection: args.has('collection') ? undefined : totalOf,
    })) {
      for (const doc of batch) tally.add(doc[BYTES], doc[OFFSET]);
    }

    const title = `${printable(nameOf(file))}: ${countOf(all.documents, 'document')}, ${countOf(all.bytes, 'byte')} of BSON`;
    const byCollection = [...collections].map(([name, { documents, bytes }]) => [
      name,
      formatCount(documents),
      ...sizeCells(bytes, all),
    ]);
    const sections = [
      title,
      table(['collection', 'documents', 'bytes', 'share'], byCollection, 1),
      table(
        ['path', 'type', 'count', 'bytes', 'share'],
        addRows([], tally.root, undefined, all),
        2,
      ),
      tally.uncounted > 0 &&
        `Only the first ${formatCount(MAX_PATHS)} paths are listed; ${countOf(tally.uncounted, 'value')} had others.`,
    ];
    await terminal.print((index > 0 ? '\n' : '') + sections.filter(Boolean).join('\n\n'));
  }
  return 0;
}

function addRows(
  rows: string[][],
  node: PathCount,
  whole: string | undefined,
  all: Total,
): string[][] {
  const half = MAX_PATH_LENGTH / 2;
  const path =
    whole && whole.length > MAX_PATH_LENGTH
      ? `${whole.slice(0, half)}…${whole.slice(1 - half)}`
      : whole;
  for (const [type, { count, bytes }] of node.byType) {
    rows.push([path ?? '', typeName(type) ?? '', formatCount(count), ...sizeCells(bytes, all)]);
  }
  for (const [name, field] of node.fields) {
    addRows(rows, field, path === undefined ? name : `${path}.${name}`, all);
  }
  return node.items === undefined ? rows : addRows(rows, node.items, `${path}[]`, all);
}

function sizeCells(bytes: number, all: Total): string[] {
  return [formatCount(bytes), `${((100 * bytes) / (all.bytes || 1)).toFixed(1)}%`];
}

/** Columns of text, of which the first `leftAligned` are words and the rest numbers. */
function table(header: string[], body: string[][], leftAligned: number): string {
  if (body.length === 0) return '';
  const rows = [header, ...body.map((row) => row.map(printable))];
  const widths = header.map((_, column) =>
    Math.min(
      rows.reduce((widest, row) => Math.max(widest, row[column].length), 0),
      MAX_COLUMN_WIDTH,
    ),
  );
  const align = (cell: string, column: number): string =>
    column < leftAligned ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return rows.map((row) => row.map(align).join('  ')).join('\n');
}
