import { asJsonArray } from '../../files/encode-documents.js';
import { isTableFormat } from '../../files/file-names.js';
import type { RunState } from '../input/inputs.js';
import type { OutputJob, Results } from '../jobs/job.js';
import type { Chunks, Feed } from './feed.js';
import type { OutputFormat } from './output-format.js';
import { tableChunks } from './tables.js';

/** The chunks of a whole output, each good until the next. `name` goes before what is said of it. */
export function chunksFor(form: OutputFormat, feed: Feed, state: RunState, name = ''): Chunks {
  async function* run(job: OutputJob): Results {
    state.reporter.account.isEmpty = true;
    for await (const part of feed.run(job)) {
      state.reporter.account.isEmpty &&= part.count === 0 && part.bytes.length === 0;
      yield part;
    }
  }
  if (isTableFormat(form.format)) return tableChunks(form, { ...feed, run }, state, name);
  const chunks = blocksOf(run({ kind: 'print', form }));
  return form.array ? asJsonArray(chunks) : chunks;
}

export async function* blocksOf(results: Results): Chunks {
  for await (const { bytes } of results) if (bytes.length > 0) yield bytes;
}
