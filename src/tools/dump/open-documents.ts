import { checkSelection } from '../../core/document/selector.js';
import { maxSizeOf } from '../../core/wire/limits.js';
import type { Listed } from '../../stream/archive-labels.js';
import { DocumentStream } from '../../stream/document-stream.js';
import type { ReadOptions } from '../../stream/options.js';
import { encodingNamed } from '../../stream/transcode.js';
import { readSource } from '../engine/input/inputs.js';
import { reporterOf } from '../engine/reporter.js';
import { Scratch } from '../files/temporary.js';
import { DUMP_NAMES, type Dump, type MeasurementOptions, type ReplayOptions } from './arguments.js';
import { tellOfOplog } from './metadata-notices.js';
import { OPLOG } from './names.js';
import { prepared } from './prepare.js';
import { replayOf } from './replay/replay.js';
import { openDump } from './sources.js';

/** These apply to the last reading, and not to those that prepare for it. */
const LAST_ONLY = { filter: undefined, project: undefined, onCollection: undefined };

/** Options for `openDocuments`. */
export interface OpenOptions<T = unknown>
  extends ReadOptions<T>,
    ReplayOptions,
    MeasurementOptions {
  /** Is told what is worth knowing and is no error. Without `onError`, that includes a lost collection. */
  onNotice?: (message: string) => void;
}

/**
 * `readDocuments` for a file, a `mongodump` folder, or a stream such as standard input, which may also
 * be gzip. A file is opened when the loop starts, and closed when it ends.
 *
 * @example
 * for await (const doc of openDocuments('dump', { collection: 'shop.users' })) console.log(doc.get('name'));
 */
export function openDocuments<T = unknown>(
  file: Dump,
  options?: OpenOptions<NoInfer<T>>,
): DocumentStream<T>;
export function openDocuments(file: Dump, options: OpenOptions = {}): DocumentStream {
  maxSizeOf(options);
  checkSelection(options);
  const { filter, project, onCollection, onError, onNotice, measurements } = options;
  const encoding = options.encoding === undefined ? undefined : encodingNamed(options.encoding);
  const manner = {
    read: { ...options, encoding, picksBuckets: measurements, ...LAST_ONLY },
    skips: !!onError,
    isLenient: true,
  };
  const tell = ({ message }: Error): void => onNotice?.(message);
  const reporter = reporterOf({ onNotice, onError: onError ?? tell }, DUMP_NAMES);
  const replay = replayOf(options);
  const onListed = ({ name }: Listed): void => {
    if (name === OPLOG && options.collection !== OPLOG) tellOfOplog(reporter);
  };
  return new DocumentStream(async function* () {
    const opened = await openDump(file, manner, reporter, !!replay);
    const scratch = new Scratch('dump');
    try {
      const inputs = await prepared(opened, { replay, measurements }, scratch);
      yield* readSource(inputs, inputs.sources[0], { filter, project, onCollection, onListed });
      inputs.reporter.summarize();
    } finally {
      await scratch.remove();
    }
  });
}
