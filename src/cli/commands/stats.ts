import { Catalog } from '../../dump/catalog.js';
import { nameOf, STANDARD_INPUT } from '../../engine/file-errors.js';
import type { Source } from '../../engine/input/input-file.js';
import { INPUT_FLAGS, type Inputs } from '../../engine/input/inputs.js';
import { Pipeline } from '../../engine/jobs/pipeline.js';
import { reportMissing } from '../../engine/selection/missing-paths.js';
import { MAX_PATHS } from '../../table/shape/limits.js';
import { Shape } from '../../table/shape/shape.js';
import { statsLines, statsRows } from '../../table/stats.js';
import { type NamedShape, typeScriptOf } from '../../table/typescript.js';
import type { Arguments, Flags } from '../arguments.js';
import { watchedIn, whereOf } from '../query-options.js';
import {
  countOf,
  formatCount,
  printable,
  printableJSON,
  type Terminal,
} from '../terminal/terminal.js';
import { shareCells, textTable } from '../terminal/text-table.js';

export const STATS_FLAGS: Flags = {
  ...INPUT_FLAGS,
  where: { type: 'string' },
  collation: { type: 'string' },
  format: { type: 'string' },
};

/** The shapes of a source: one for each collection, or one for all under no name. */
interface Survey {
  readonly catalog: Catalog;
  readonly shapes: Map<string | undefined, Shape>;
}

/** The paths of each source: as a table, as lines of JSON, or as TypeScript interfaces. */
export async function stats(args: Arguments, inputs: Inputs, terminal: Terminal): Promise<number> {
  const format = args.oneOf('format', ['json', 'typescript']);
  const purpose = format === 'typescript' ? format : 'stats';
  const where = whereOf(args);
  const pipeline = new Pipeline(inputs, terminal, where, watchedIn(where));
  const print = (text: string): Promise<void> =>
    terminal.print(terminal.streams.stdout.isTTY && format ? printableJSON(text) : text);

  async function survey({ files, listed = [], database }: Source): Promise<Survey> {
    const catalog = new Catalog(args.text('collection'), database);
    const shapes: Survey['shapes'] = new Map();
    listed.forEach(catalog.onListed);
    const step = { kind: 'print', form: { format: 'none', shape: purpose } } as const;
    for await (const part of pipeline.run(step, files, { onListed: catalog.onListed })) {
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

  const named: NamedShape[] = [];
  for (const [index, source] of inputs.sources.entries()) {
    const { catalog, shapes } = await survey(source);
    const file = nameOf(source.name);
    for (const [collection, shape] of shapes) {
      if (format === 'typescript') {
        const own = source.name === STANDARD_INPUT ? 'input' : source.name;
        named.push({
          name: collection?.replace(/^[^.]*\./, '').replace(/[./\\]/g, ' ') ?? own,
          shape,
        });
      } else if (format === 'json') {
        const labels = {
          ...(inputs.sources.length > 1 && { file }),
          ...(collection && { collection }),
        };
        const lines = statsLines(shape, labels);
        if (lines.length > 0) await print(lines.join('\n'));
        if (shape.uncounted > 0) terminal.complain(`${collection ?? file}: ${footnoteOf(shape)}`);
      } else await print((index > 0 ? '\n' : '') + tablesOf(file, catalog, shape, terminal));
    }
  }
  if (format === 'typescript') await print(typeScriptOf(named).trimEnd());
  reportMissing(pipeline.missing(), false, pipeline.matched === 0, terminal);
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
