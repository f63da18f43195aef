import { ChangeReader, timeOf } from '../../../change/read-changes.js';
import { summaryOf } from '../../../change/summary.js';
import type { Document } from '../../../core/document/document.js';
import { isConcerned } from '../../../stream/chooser.js';
import { slice } from '../../../stream/document-stream.js';
import { entriesOf } from '../../dump/replay/history.js';
import { errorIn } from '../../engine/file-errors.js';
import { batchFeed } from '../../engine/output/feed.js';
import { WatchedFilter } from '../../engine/selection/path-watch.js';
import { watchedIn } from '../../engine/selection/watched-paths.js';
import type { Call, Command } from '../command.js';
import { INPUT_FLAGS } from '../inputs.js';
import { OUTPUT_FLAGS, outputOf, writeOutput } from '../output.js';
import { FILTER_FLAGS } from '../query-options.js';

/** A line for each change of some oplogs, or of some change events. */
export const changes: Command = {
  flags: [...INPUT_FLAGS, ...FILTER_FLAGS, ...OUTPUT_FLAGS, 'limit N'],
  picksEntries: true,
  run,
};

async function run(call: Call): Promise<number> {
  const { args, query, inputs, exclusions, terminal } = call;
  const output = await outputOf(call, false);
  const picking = { collection: args.text('collection'), include: exclusions.include };
  const watched = new WatchedFilter(query.where, watchedIn(query.where), query.collation);
  async function* lines(): AsyncIterableIterator<Document[]> {
    for (const source of inputs.sources) {
      const reader = new ChangeReader();
      const tell = ({ message }: Error): void =>
        terminal.notice(`${source.name}: ${message}, so it is left out`);
      try {
        for await (const batch of entriesOf(source, inputs)) {
          const found = batch.flatMap((entry) => reader.read(entry, timeOf(entry), tell));
          const picked = found.filter(({ collection, to = collection }) =>
            [collection, to].some((name) => isConcerned(name, picking)),
          );
          yield picked.map(summaryOf).filter(watched.filter ?? Boolean);
        }
      } catch (error) {
        throw errorIn(source.name, error);
      }
    }
  }
  await writeOutput(
    output,
    batchFeed(inputs, slice(lines(), 0, query.limit ?? Number.POSITIVE_INFINITY)),
    call,
  );
  terminal.missing(watched.missing(), watched.isEmpty);
  return 0;
}
