import { countOf, formatCount } from '../../../stream/counts.js';
import { Catalog } from '../../dump/catalog.js';
import { shapesByTable } from '../../dump/table-shapes.js';
import type { InputSource } from '../../engine/input/input-file.js';
import { Selection } from '../../engine/selection/selection.js';
import { schemaOf } from '../../table/pinned/from-shape.js';
import { schemaText } from '../../table/pinned/schema.js';
import { MAX_PATHS } from '../../table/shape/limits.js';
import { Shape } from '../../table/shape/shape.js';
import { type NamedShape, typeScriptOf } from '../../table/typescript.js';
import type { Call, Command } from '../command.js';
import { DUMP_FLAGS, preparing } from '../dump-options.js';
import { UsageError } from '../failure.js';
import { INPUT_FLAGS, STANDARD_INPUT } from '../inputs.js';
import { checkApart, UUID_ORDERS } from '../output.js';
import { FILTER_FLAGS } from '../query-options.js';
import { schemaIn } from '../schema-options.js';
import { statsLines, statsRows } from '../stats-rows.js';
import { printable, printableJSON } from '../terminal/escapes.js';
import type { Terminal } from '../terminal/terminal.js';
import { shareCells, textTable } from '../terminal/text-table.js';

/** The paths of each source: as a table, as lines of JSON, as TypeScript interfaces, or as a schema for Parquet. */
export const stats: Command = {
  flags: [
    ...INPUT_FLAGS,
    ...FILTER_FLAGS,
    ...DUMP_FLAGS,
    'format NAME',
    'uuid ORDER',
    'schema FILE',
    'memory MIB',
  ],
  run: (call) => preparing(call, run),
};

/** The shapes of a source: one for each collection, or one for all under no name. */
interface Survey {
  readonly catalog: Catalog;
  readonly shapes: Map<string | undefined, Shape>;
}

async function run(call: Call): Promise<number> {
  const { args, query, inputs, terminal } = call;
  const format = args.oneOf('format', ['json', 'typescript', 'schema']);
  const uuid = args.oneOf('uuid', UUID_ORDERS);
  const misplaced = format !== 'schema' && args.firstOf(['uuid', 'schema']);
  if (misplaced) throw new UsageError(`--${misplaced} is for --format schema`);
  const purpose = format === 'typescript' ? format : 'stats';
  const selection = new Selection(query, inputs);
  const print = (text: string): Promise<void> =>
    terminal.print(terminal.streams.stdout.isTTY && format ? printableJSON(text) : text);

  async function survey({ files, listed = [], database }: InputSource): Promise<Survey> {
    const catalog = new Catalog(inputs.options.read, database);
    const shapes: Survey['shapes'] = new Map();
    listed.forEach(catalog.onListed);
    const parts = selection.pipeline.run({ kind: 'shape', purpose }, files, {
      onListed: catalog.onListed,
    });
    for await (const part of parts) {
      if (!part.shape?.documents) continue;
      const key = format && part.collection;
      const shape = shapes.get(key) ?? new Shape(purpose);
      shapes.set(key, shape);
      shape.merge(part.shape);
      catalog.add(part.collection, part.shape.documents, part.shape.bytes);
    }
    if (shapes.size === 0) shapes.set(undefined, new Shape(purpose));
    return { catalog, shapes };
  }

  if (format === 'schema') {
    checkApart(call, args.texts('schema'));
    const old = await schemaIn(args, { uuid });
    await print(schemaText(schemaOf(await shapesByTable(selection, inputs), uuid, old?.schema)));
    selection.report();
    return 0;
  }

  const named: NamedShape[] = [];
  for (const [index, source] of inputs.sources.entries()) {
    const { catalog, shapes } = await survey(source);
    const file = source.name;
    for (const [collection, shape] of shapes) {
      if (format === 'typescript') {
        const own = source.name === STANDARD_INPUT ? 'input' : source.name;
        const name = collection?.replace(/^[^.]*\./, '').replace(/[./\\]/g, ' ') ?? own;
        named.push({ name, shape });
      } else if (format === 'json') {
        const labels = {
          ...(inputs.sources.length > 1 && { file }),
          ...(collection && { collection }),
        };
        const lines = statsLines(shape, labels);
        if (lines.length > 0) await print(lines.join('\n'));
        if (shape.uncounted > 0) terminal.notice(`${collection ?? file}: ${footnoteOf(shape)}`);
      } else await print((index > 0 ? '\n' : '') + tablesOf(file, catalog, shape, terminal));
    }
  }
  if (format === 'typescript') await print(typeScriptOf(named).trimEnd());
  selection.report();
  return 0;
}

function tablesOf(
  file: string,
  { all, byName }: Catalog,
  shape: Shape,
  { paint }: Terminal,
): string {
  const byCollection = [...byName].map(([name, { documents, bytes }]) => [
    name,
    formatCount(documents),
    ...shareCells(bytes, all.bytes),
  ]);
  const byPath = statsRows(shape).map(({ path, type, count, bytes }) => [
    path,
    type,
    formatCount(count),
    ...shareCells(bytes, all.bytes),
  ]);
  const sections = [
    `${printable(file)}: ${countOf(all.documents, 'document')}, ${countOf(all.bytes, 'byte')} of BSON`,
    textTable(['collection', 'documents', 'bytes', 'share'], 'lrrr', byCollection, paint),
    textTable(['path', 'type', 'count', 'bytes', 'share'], 'llrrr', byPath, paint),
    shape.uncounted > 0 && footnoteOf(shape),
  ];
  return sections.filter(Boolean).join('\n\n');
}

function footnoteOf({ uncounted }: Shape): string {
  return `Only the first ${formatCount(MAX_PATHS)} paths are listed; ${countOf(uncounted, 'value')} had others.`;
}
