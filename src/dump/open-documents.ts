import { reporterOf } from '../engine/reporter.js';
import { DocumentStream } from '../stream/document-stream.js';
import type { ReadOptions } from '../stream/options.js';
import { encodingNamed } from '../stream/transcode.js';
import { maxSizeOf } from '../wire/limits.js';
import { type Dump, openDump } from './sources.js';

/** Options for `openDocuments`. */
export interface OpenOptions<T = unknown> extends ReadOptions<T> {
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
  const { filter, onCollection, onError, onNotice } = options;
  const encoding = options.encoding === undefined ? undefined : encodingNamed(options.encoding);
  const manner = { read: { ...options, encoding }, skips: !!onError, isLenient: true };
  const tell = ({ message }: Error): void => onNotice?.(message);
  const reporter = reporterOf({ onNotice, onError: onError ?? tell });
  return new DocumentStream(async function* () {
    const inputs = await openDump(file, manner, reporter);
    yield* inputs.readSource(inputs.sources[0], { filter, onCollection });
    inputs.account.summarize();
  });
}
