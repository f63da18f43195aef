import type { Arguments } from '../arguments.js';
import { CollectionTally, type Total } from '../collection-tally.js';
import { nameOf } from '../file-errors.js';
import type { Inputs } from '../input/inputs.js';
import { textTable } from '../output/text-table.js';
import { formatCount, type Terminal } from '../terminal.js';

/** One table of every source's collections. A file that is no archive is a collection by its own name. */
export async function list(args: Arguments, inputs: Inputs, terminal: Terminal): Promise<number> {
  const rows: string[][] = [];
  for (const source of inputs.sources) {
    const tally = new CollectionTally(args.text('collection'), source.database);
    for await (const _ of inputs.readSource(source, { ...tally.options, validate: false }));
    for (const [name, total] of tally.byName) rows.push(rowOf(name, total));
    if (tally.byName.size === 0) rows.push(rowOf(nameOf(source.name), tally.all));
  }
  await terminal.print(
    textTable(['collection', 'documents', 'bytes', 'indexes'], 'lrrl', rows, terminal.paint),
  );
  return 0;
}

function rowOf(name: string, { documents, bytes, listed }: Total): string[] {
  const { kind = 'collection', indexes = [], isLost } = listed ?? {};
  const counts =
    (isLost || kind !== 'collection') && documents === 0
      ? ['', '']
      : [documents, bytes].map(formatCount);
  return [kind === 'collection' ? name : `${name} (${kind})`, ...counts, indexes.join(', ')];
}
