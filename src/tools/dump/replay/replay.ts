import { join } from 'node:path';
import type { ReadChange } from '../../../change/change.js';
import { errorAt } from '../../../change/time.js';
import type { Timestamp } from '../../../core/values/timestamp.js';
import { BSONError, quote } from '../../../core/wire/errors/bson-error.js';
import { type Listed, readMetadata, seriesOf } from '../../../stream/archive-labels.js';
import { isConcerned } from '../../../stream/chooser.js';
import { inFile } from '../../engine/file-errors.js';
import { type InputSource, startOf } from '../../engine/input/input-file.js';
import { again, type Inputs } from '../../engine/input/inputs.js';
import { COPY } from '../../engine/jobs/job.js';
import { Pipeline } from '../../engine/jobs/pipeline.js';
import { writeNewFile } from '../../files/new-file.js';
import { readFile } from '../../files/read-file.js';
import { DEFAULT_MEMORY } from '../../files/sort/runs.js';
import { type CollectionFile, contentsOf, type DumpContents } from '../contents.js';
import { chosenFiles } from '../folder.js';
import { OPLOG, placeOf } from '../names.js';
import { sourceAt } from '../sources.js';
import { Collections, type Life } from './collections.js';
import { History } from './history.js';
import { Journal } from './journal.js';
import { Rewriter } from './rewrite.js';

/** What to replay onto a dump, after its own oplog. */
export interface Replay {
  readonly files: string[];
  /** The first time to leave out. */
  readonly limit?: Timestamp;
  readonly memory?: number;
}

/**
 * The collections that the inputs ask for, as they are after a replay. The one source has to have all its
 * collections, since any may be renamed.
 *
 * @param scratch A folder for the collections that change.
 */
export async function replayed(
  inputs: Inputs,
  replay: Replay,
  scratch: string,
): Promise<DumpContents> {
  const { sources, options, reporter } = inputs;
  const [source] = sources;
  const { maxSize, format, validatesFirst } = options.read;
  const read = { maxSize, format, validatesFirst };
  const all = { ...inputs, options: { ...options, read } };
  const contents = await contentsOf(source, scratch, all, 'oplogReplay');
  if (reporter.account.faults > 0 && !(options.skips && source.listed)) {
    const reason = 'The dump is not whole, so its oplog cannot be replayed';
    throw inFile(source.name, new BSONError('truncated', reason));
  }
  const journal = new Journal(replay.memory ?? DEFAULT_MEMORY);
  try {
    const collections = new Collections(contents, source.database);
    await readHistory(contents, replay, collections, journal, all);
    const lives = collections.living();
    const described = await describe(lives, contents, source);
    const files = chosenFiles({ ...described, database: source.database }, options.read);
    const listed = described.listed.filter(({ name }) =>
      isConcerned(name, options.read, source.database),
    );
    const wanted = new Map(files.map((file) => [file.collection, file]));
    for (const { name, isIncomplete } of lives)
      if (isIncomplete && wanted.has(name))
        reporter.notice(
          `${quote(name)} is not in the dump, so it has only the documents that the oplog wrote`,
        );
    const changed = lives.filter(
      ({ name, isWritten, file }) => wanted.has(name) && (isWritten || !file),
    );
    for (const [{ name }, path] of await rewrite(changed, journal, scratch, all))
      Object.assign(wanted.get(name) ?? {}, { path, isScratch: true, isGzipped: false });
    const names = new Set([undefined, ...listed.map(({ name }) => name)]);
    const metadata = described.metadata.filter(({ owner }) => names.has(owner));
    const wasGzipped = contents.files.some(({ isGzipped }) => isGzipped);
    return { files, listed, metadata, isPartial: false, wasGzipped };
  } finally {
    await journal.remove();
  }
}

async function readHistory(
  { files }: DumpContents,
  replay: Replay,
  collections: Collections,
  journal: Journal,
  inputs: Inputs,
): Promise<void> {
  const { reporter } = inputs;
  const [{ database }] = inputs.sources;
  const own = files.find(({ collection }) => collection === OPLOG);
  const oplogs: InputSource[] = own ? [{ name: own.name, files: [own] }] : [];
  for (const path of replay.files) oplogs.push(await sourceAt(path, {}));
  if (oplogs.length === 0) {
    const reason = `The dump has no oplog; name one with ${reporter.nameOf('oplogFile')}`;
    throw inFile(inputs.sources[0].name, new BSONError('invalid-argument', reason));
  }
  const history = new History(replay.limit, inputs);
  const take = (change: ReadChange): void => {
    try {
      const life = collections.take(change);
      if (life === undefined) return;
      life.isWritten = true;
      journal.addChange(life.id, change);
    } catch (error) {
      throw errorAt(change.time, error);
    }
  };
  for (const oplog of oplogs)
    await history.read(oplog, oplog.files[0] === own, { take, flush: () => journal.flush() });
  const notices = [
    !history.hasOwn &&
      'The dump has no oplog of its own, so it cannot be checked that this one covers the time in which the dump was made',
    database !== undefined &&
      !collections.isConcerned &&
      `The oplog has no change to a database ${quote(database)}, which is the name of the dump's folder`,
    files.some(({ collection }) => collection.includes('.$admin.')) &&
      'The users and roles of one database are not replayed, so they are as they were dumped',
    history.shortfall(),
  ];
  for (const notice of notices) if (notice) reporter.notice(notice);
}

/** The listing, metadata and files of the collections that are left. Each file is still the dump's own. */
async function describe(
  lives: (Life & { name: string })[],
  contents: DumpContents,
  { database }: InputSource,
): Promise<Pick<DumpContents, 'listed' | 'metadata' | 'files'>> {
  const [listed, files]: [Listed[], CollectionFile[]] = [[], []];
  const metadata = contents.metadata.filter(({ owner }) => owner === undefined);
  const dumped = new Map(contents.metadata.map((each) => [each.owner, each]));
  // The folder of one database has no folders in it.
  const placed = async (name: string): Promise<string> =>
    (await placeOf(name)).slice(name.startsWith(`${database}.`) ? `${database}.`.length : 0);
  for (const { name: collection, definition, listedAs, file } of lives) {
    const name = seriesOf(collection);
    const text = definition.text(name.slice(name.indexOf('.') + 1));
    const isSame = name === listedAs && !definition.isChanged;
    const kept = isSame
      ? dumped.get(name)
      : { owner: name, place: `${await placed(name)}.metadata.json`, text };
    listed.push({ ...readMetadata(text), name });
    if (kept) metadata.push(kept);
    if (definition.isView()) continue;
    const place = name === listedAs && file ? file.place : await placed(collection);
    files.push({ name: collection, isGzipped: false, ...file, collection, place });
  }
  return { listed, metadata, files };
}

/** Writes each collection anew, and gives the paths. */
async function rewrite<T extends Life>(
  lives: T[],
  journal: Journal,
  scratch: string,
  inputs: Inputs,
): Promise<Map<T, string>> {
  lives.sort((a, b) => a.id - b.id);
  const sizes = new Map<T, number>();
  for (const life of lives) {
    let place = 0;
    for await (const block of blocksOf(life.file, inputs)) {
      journal.addDumped(life.id, place, block);
      place += block.length;
      await journal.flush();
    }
    sizes.set(life, place);
  }
  const outcomes = journal.outcomes();
  const rewriter = new Rewriter(outcomes);
  const paths = new Map<T, string>();
  try {
    for (const life of lives) {
      const path = join(scratch, `replayed-${life.id}`);
      const dumped = readAgain(life.file, sizes.get(life) ?? 0, inputs);
      await writeNewFile(path, rewriter.chunksOf(life.id, dumped), false);
      paths.set(life, path);
    }
  } finally {
    await outcomes.return?.();
  }
  return paths;
}

async function* blocksOf(
  file: CollectionFile | undefined,
  inputs: Inputs,
): AsyncIterableIterator<Uint8Array> {
  if (file)
    for await (const { bytes } of new Pipeline(inputs).run(COPY, [file], { format: 'bson' }))
      yield bytes;
}

/** The same `size` bytes of documents once more. A file that held nothing else needs no second check. */
async function* readAgain(
  file: CollectionFile | undefined,
  size: number,
  inputs: Inputs,
): AsyncIterableIterator<Uint8Array> {
  if (file?.path === undefined) return;
  const start = await startOf(file.path);
  const isPlain = start?.size === size && !start.isGzipped && !inputs.options.replaces;
  let rest = size;
  for await (const chunk of isPlain ? readFile(file.path) : blocksOf(file, again(inputs))) {
    rest -= chunk.length;
    yield chunk;
  }
  if (rest !== 0)
    throw inFile(file.name, new BSONError('truncated', 'It changed while it was being read'));
}
