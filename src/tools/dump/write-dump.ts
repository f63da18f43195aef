import { fileURLToPath } from 'node:url';
import { Document } from '../../core/document/document.js';
import { BSONError, expected, quote } from '../../core/wire/errors/bson-error.js';
import { BYTES, isRawDocument, OFFSET } from '../../core/wire/raw.js';
import { checkFunctions, reporterOf } from '../engine/reporter.js';
import { DUMP_NAMES, type Dump, type MeasurementOptions, type ReplayOptions } from './arguments.js';
import { replayOf } from './replay/replay.js';
import { openDump } from './sources.js';
import { checkedFormat, WRITE_NAMES, type WriteOptions } from './write-documents.js';
import { writeFolder } from './write-folder.js';

const NAMES = { folder: 'writeDump', gzip: 'gzip', ...WRITE_NAMES, skipBad: 'onError' };

type Transform = (doc: Document, name: string) => Document | undefined;

/** Options for `writeDump`. */
export interface DumpOptions
  extends Omit<WriteOptions, 'table'>,
    ReplayOptions,
    MeasurementOptions {
  /** Says whether to write a collection, by its name `db.name`. Default: all. */
  include?: (name: string) => boolean;
  /** Gives the document to write in place of one, or `undefined` to drop it. It sees each once, in order. */
  transform?: Transform;
  /** Gzip each file. By default BSON files stay as they were. */
  gzip?: boolean;
  /** Is told what was left out or copied unchanged, and what a table could not take as it was. */
  onNotice?: (message: string) => void;
  /** Called for damage, instead of throwing. What is whole is written. */
  onError?: (error: BSONError) => void;
}

/**
 * Writes a `mongodump` folder or archive as a new folder, with a file for each collection. The folder
 * appears whole or not at all. By default it is BSON, with the indexes, options and views.
 *
 * The server's own collections and the buckets of a time series do not go through `transform`. The
 * oplog is left out when it could bring back what was changed or dropped. `onNotice` is told of each.
 *
 * @example
 * await writeDump('dump', 'dev', { transform: (doc) => doc.remove('password'), onNotice: console.warn });
 */
export async function writeDump(
  dump: Dump,
  folder: string | URL,
  options: DumpOptions = {},
): Promise<void> {
  const { format = 'bson', include, transform, gzip, measurements, onNotice, onError } = options;
  const path = folder instanceof URL ? fileURLToPath(folder) : folder;
  if (typeof path !== 'string' || path === '')
    throw expected('invalid-argument', 'the path of a folder', folder);
  checkFunctions({ include, transform });
  // These are options of `openDocuments`. Ignored, they would copy what was meant to stay out.
  const foreign = ['collection', 'filter', 'project'].find(
    (name) => Reflect.get(options, name) !== undefined,
  );
  if (foreign !== undefined) {
    const reason = `writeDump has no option ${foreign}; include picks collections, and transform changes or drops documents`;
    throw new BSONError('invalid-argument', reason);
  }
  const { form, schema } = checkedFormat(options, format);
  const reporter = reporterOf({ onNotice, onError }, { ...NAMES, ...DUMP_NAMES });
  const replay = replayOf(options);
  const inputs = await openDump(dump, { read: { include }, skips: !!onError }, reporter, !!replay);
  const change = transform && checked(transform);
  await writeFolder(path, inputs, {
    form,
    gzip,
    query: {},
    replay,
    measurements,
    schema,
    transform: change,
  });
  inputs.reporter.summarize();
}

/** Makes each result a valid document that no later call can change, and has errors name the collection. */
function checked(transform: Transform): Transform {
  return (doc, name) => {
    try {
      const result = transform(doc, name);
      if (result === undefined || result === doc) return result;
      if (!isRawDocument(result))
        throw expected('invalid-value', 'a Document or undefined', result);
      const own = new Document(result[BYTES], result[OFFSET], false).getOwned();
      own.validate();
      return own;
    } catch (cause) {
      const reason = `The transform failed in ${quote(name)}: ${cause instanceof Error ? cause.message : cause}`;
      throw new BSONError('invalid-value', reason, { cause });
    }
  };
}
