import type { UUIDOrder } from '../../../core/values/uuid.js';
import { quote } from '../../../core/wire/errors/bson-error.js';
import { countOf } from '../../../stream/counts.js';
import type { ParquetPart } from '../../table/parquet/encoder.js';
import { refusalsOf } from '../../table/parquet/engines.js';
import { ParquetFile } from '../../table/parquet/file.js';
import { type Layout, layoutOf, REST } from '../../table/parquet/layout.js';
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
  tell(
    layout.notices.map(({ message }) => message),
    reporter,
  );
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
function tell(lines: string[], reporter: Reporter): void {
  const told = lines.slice(0, reporter.listener.maxNotices);
  for (const line of told) reporter.notice(line);
  const untold = lines.length - told.length;
  if (untold > 0) reporter.notice(`The same goes for ${countOf(untold, 'other path')}`);
}
