import type { UUIDOrder } from '../../../core/values/uuid.js';
import { quote } from '../../../core/wire/errors/bson-error.js';
import { countOf } from '../../../stream/counts.js';
import type { ParquetPart } from '../../table/parquet/encoder.js';
import { ParquetFile } from '../../table/parquet/file.js';
import { caseless, type Field, type Layout, layoutOf, REST } from '../../table/parquet/layout.js';
import { loadParquet } from '../../table/parquet/library.js';
import { MAX_PATHS } from '../../table/shape/limits.js';
import type { Shape } from '../../table/shape/shape.js';
import type { Result } from '../jobs/job.js';
import type { Reporter } from '../reporter.js';
import type { Chunks, Feed } from './feed.js';
import type { PinnedTable } from './pinned.js';

/** A file whose columns hold all of a shape. */
export function learnedChunks(
  shape: Shape,
  uuid: UUIDOrder | undefined,
  feed: Feed,
  reporter: Reporter,
): Chunks {
  const layout = layoutOf(shape, uuid);
  const remedy = reporter.advice('schema', 'pins columns that every engine reads');
  tell(layout.notices, reporter);
  tell(
    refusalsOf(layout.root).map((line) => line + remedy),
    reporter,
  );
  return fileChunks(layout, feed);
}

/** A file with the columns of a schema, in one pass. */
export async function* pinnedChunks(
  { root, check }: PinnedTable,
  uuid: UUIDOrder | undefined,
  feed: Feed,
  reporter: Reporter,
): Chunks {
  const layout = { root, isWrapped: false, hasRest: true, uuid: uuid ?? 'standard', notices: [] };
  const counts = new Map<string, number>();
  let uncounted = 0;
  function tally({ rest = new Map() }: ParquetPart): void {
    for (const [path, count] of rest)
      if (counts.has(path) || counts.size < MAX_PATHS)
        counts.set(path, (counts.get(path) ?? 0) + count);
      else uncounted += count;
  }
  yield* fileChunks(layout, feed, ({ collection, count, parts = [] }) => {
    if (collection !== undefined && count > 0) check?.(collection);
    parts.forEach(tally);
  });
  const put = (count: number, what: string): string =>
    `Put ${countOf(count, 'value')} of ${what} into ${REST}`;
  const frequent = [...counts].sort(([, a], [, b]) => b - a);
  tell(
    frequent.map(([path, count]) => put(count, quote(path))),
    reporter,
  );
  if (uncounted > 0) reporter.notice(put(uncounted, 'still other paths'));
}

async function* fileChunks(layout: Layout, feed: Feed, see?: (result: Result) => void): Chunks {
  const file = new ParquetFile(layout, await loadParquet());
  for await (const result of feed.run({ kind: 'parquet', layout })) {
    see?.(result);
    for (const part of result.parts ?? []) yield* file.add(part);
  }
  yield* file.finish();
}

/** Says a line for each of some paths, as many as are wanted. */
function tell(lines: readonly string[], reporter: Reporter): void {
  const told = lines.slice(0, reporter.listener.maxNotices);
  for (const line of told) reporter.notice(line);
  const untold = lines.length - told.length;
  if (untold > 0) reporter.notice(`The same goes for ${countOf(untold, 'other path')}`);
}

/** What Spark would refuse in a file with these columns, as lines for a person. */
function refusalsOf(field: Field, path = '', isTop = true): string[] {
  if ('item' in field)
    return refusalsOf(field.item, path + (field.kind === 'map' ? '.*' : '[]'), false);
  if (!('fields' in field))
    return field.kind === 'uuid' ? [`Spark refuses the UUIDs of ${quote(path)}`] : [];
  const first = new Map<string, string>();
  return field.fields.flatMap(([name, inner]) => {
    const own = isTop ? name : `${path}.${name}`;
    const twin = first.get(caseless(name));
    if (twin === undefined) first.set(caseless(name), own);
    const inside = refusalsOf(inner, own, false);
    if (twin === undefined) return inside;
    return [
      `Spark refuses ${quote(own)} beside ${quote(twin)}, and DuckDB takes one for the other`,
      ...inside,
    ];
  });
}
