import type { ReadChange } from '../../../change/change.js';
import { ChangeReader, timeOf } from '../../../change/read-changes.js';
import { ordinalText, timestampOf } from '../../../change/time.js';
import { Builder } from '../../../core/document/builder.js';
import type { Document } from '../../../core/document/document.js';
import { BSONError, quote } from '../../../core/wire/errors/bson-error.js';
import { namesOf } from '../../../stream/archive-labels.js';
import { isConcerned } from '../../../stream/chooser.js';
import { countOf } from '../../../stream/counts.js';
import { slice } from '../../../stream/document-stream.js';
import { entriesOf } from '../../dump/replay/history.js';
import { batchFeed } from '../../engine/output/feed.js';
import { WatchedFilter } from '../../engine/selection/path-watch.js';
import { watchedIn } from '../../engine/selection/watched-paths.js';
import { errorIn } from '../../files/file-errors.js';
import type { Call, Command } from '../command.js';
import { INPUT_FLAGS } from '../inputs.js';
import { OUTPUT_FLAGS, outputOf, writeOutput } from '../output.js';
import { FILTER_FLAGS } from '../query-options.js';

/** Enough to show what a misspelt name should have been, in bounded memory. */
const MAX_NAMES = 10_000;

/** A line for each change of some oplogs, or of some change events. */
export const changes: Command = {
  flags: [...INPUT_FLAGS, ...FILTER_FLAGS, ...OUTPUT_FLAGS, 'since TIME', 'limit N'],
  picksEntries: true,
  run,
};

async function run(call: Call): Promise<number> {
  const { args, query, inputs, exclusions, terminal } = call;
  const since = args.parsed('since', timestampOf);
  const output = await outputOf(call, false);
  const picking = { collection: args.text('collection'), include: exclusions.include };
  const watched = new WatchedFilter(query.where, watchedIn(query.where), query.collation);
  const seen = new Set<string>();
  let [hasPicked, migrations] = [false, 0];

  function isWanted({ collection, to = collection, time, isMigration }: ReadChange): boolean {
    if (seen.size < MAX_NAMES) seen.add(collection);
    if (!isConcerned(collection, picking) && !isConcerned(to, picking)) return false;
    hasPicked = true;
    if (since !== undefined && time.woCompare(since) < 0) return false;
    if (isMigration) migrations++;
    return !isMigration;
  }

  async function* lines(): AsyncIterableIterator<Document[]> {
    for (const source of inputs.sources) {
      const reader = new ChangeReader();
      const changesOf = (entry: Document): ReadChange[] => {
        const found = reader.read(entry, timeOf(entry, since && '--since'));
        if (!(found instanceof BSONError)) return found;
        terminal.notice(`${source.name}: ${found.message}, so it is left out`);
        return [];
      };
      try {
        for await (const batch of entriesOf(source, inputs))
          yield batch
            .flatMap(changesOf)
            .filter(isWanted)
            .map(lineOf)
            .filter(watched.filter ?? Boolean);
      } catch (error) {
        throw errorIn(source.name, error);
      }
    }
  }

  const limit = query.limit ?? Number.POSITIVE_INFINITY;
  await writeOutput(output, batchFeed(inputs, slice(lines(), 0, limit)), call);
  terminal.missing(watched.missing(), watched.isEmpty);
  if (picking.collection !== undefined && !hasPicked && limit > 0)
    terminal.notice(
      `--collection: no change is to ${quote(picking.collection)}; they are to ${namesOf([...seen].sort())}`,
    );
  if (migrations > 0)
    terminal.notice(
      `Left out ${countOf(migrations, 'change')} that only moved data between shards`,
    );
  return 0;
}

/** A change as one document, for a person who is looking for it. */
function lineOf(change: ReadChange): Document {
  const { time, kind, collection, to, id, body, entry } = change;
  const line = new Builder()
    .appendDate('time', 1000 * time.t)
    .appendString('limit', ordinalText(time))
    .appendString('kind', kind)
    .appendString('collection', collection);
  if (!id.eoo()) line.appendElement(id);
  if (change.hasShardKey()) line.appendDocument('key', change.key);
  if (to !== undefined) line.appendString('to', to);
  if (kind === 'update') line.appendDocument('update', body.getDocument('diff', body));
  if (kind === 'other') line.appendDocument('command', body);
  const isWhole = kind === 'insert' || kind === 'replace';
  const after = isWhole ? body : entry.getDocument('fullDocument', undefined);
  const before = entry.getDocument('fullDocumentBeforeChange', undefined);
  if (after) line.appendDocument('document', after);
  if (before) line.appendDocument('before', before);
  return line.obj();
}
