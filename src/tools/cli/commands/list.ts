import { formatCount } from '../../../stream/counts.js';
import { Catalog, type Entry } from '../../dump/catalog.js';
import { checkingMetadata } from '../../dump/metadata-notices.js';
import { readSource } from '../../engine/input/inputs.js';
import type { Call, Command } from '../command.js';
import { INPUT_FLAGS } from '../inputs.js';
import { textTable } from '../terminal/text-table.js';

/** One table of every source's collections. A file that is no archive is a collection by its own name. */
export const list: Command = { flags: INPUT_FLAGS, run };

async function run({ inputs, terminal }: Call): Promise<number> {
  const rows: string[][] = [];
  for (const source of inputs.sources) {
    const { all, byName, onListed, onDocument } = new Catalog(inputs.options.read, source.database);
    // A wrong length is found only by validating.
    const options = { onListed, onDocument, validate: inputs.options.skips === true };
    for await (const _ of readSource(inputs, source, options));
    for (const [name, entry] of byName) {
      if (entry.listed) checkingMetadata(source, inputs)(entry.listed);
      rows.push(rowOf(name, entry));
    }
    if (byName.size === 0 && !inputs.options.read.include)
      rows.push(rowOf(source.name, { ...all, indexes: new Map() }));
  }
  await terminal.print(
    textTable(['collection', 'documents', 'bytes', 'indexes'], 'lrrl', rows, terminal.paint),
  );
  return 0;
}

function rowOf(name: string, { documents, bytes, listed, indexes }: Entry): string[] {
  const { kind = 'collection', isLost } = listed ?? {};
  const counts =
    (isLost || kind !== 'collection') && documents === 0
      ? ['', '']
      : [documents, bytes].map(formatCount);
  const title = kind === 'collection' ? name : `${name} (${kind})`;
  return [title, ...counts, [...indexes.keys()].join(', ')];
}
