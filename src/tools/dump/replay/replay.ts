import { fileURLToPath } from 'node:url';
import type { ReadChange } from '../../../change/change.js';
import { errorAt, timestampOf } from '../../../change/time.js';
import type { Timestamp } from '../../../core/values/timestamp.js';
import { BSONError, expected, quote } from '../../../core/wire/errors/bson-error.js';
import { type Listed, readMetadata, seriesOf } from '../../../stream/archive-labels.js';
import { isConcerned } from '../../../stream/chooser.js';
import type { InputSource } from '../../engine/input/input-file.js';
import type { Inputs } from '../../engine/input/inputs.js';
import { inFile } from '../../files/file-errors.js';
import { DEFAULT_MEMORY } from '../../files/sort/runs.js';
import type { ReplayOptions } from '../arguments.js';
import { type CollectionFile, contentsOf, type DumpContents } from '../contents.js';
import { chosenFiles } from '../folder.js';
import { OPLOG, placeOf } from '../names.js';
import { sourceAt } from '../sources.js';
import { Collections, type Living, storedNameOf } from './collections.js';
import { History } from './history.js';
import { Journal } from './journal.js';
import { rewrite } from './rewrite.js';
import { isOfShard, originOf, wrongDump } from './shards.js';

/** What to replay onto a dump, after its own oplog. */
export interface Replay {
  readonly files: string[];
  /** The first time to leave out. */
  readonly limit?: Timestamp;
  readonly memory?: number;
}

/** The replay that a program's options ask for, if any. */
export function replayOf({
  oplogReplay,
  oplogFiles = [],
  oplogLimit,
}: ReplayOptions): Replay | undefined {
  if (
    !Array.isArray(oplogFiles) ||
    oplogFiles.some((each) => typeof each !== 'string' && !(each instanceof URL))
  )
    throw expected('invalid-argument', 'an array of paths for oplogFiles', oplogFiles);
  const files = oplogFiles.map((each) => (each instanceof URL ? fileURLToPath(each) : each));
  const limit = oplogLimit === undefined ? undefined : timestampOf(oplogLimit);
  if (oplogReplay) return { files, limit };
  if (files.length === 0 && limit === undefined) return undefined;
  throw new BSONError('invalid-argument', 'oplogFiles and oplogLimit need oplogReplay');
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
    const chosen = chosenFiles({ ...described, database: source.database }, options.read);
    const listed = described.listed.filter(({ name }) =>
      isConcerned(name, options.read, source.database),
    );
    const wanted = new Set(chosen.map(({ collection }) => collection));
    const asked = lives.filter((life) => wanted.has(storedNameOf(life)));
    for (const { name } of asked.filter(({ isIncomplete }) => isIncomplete))
      reporter.notice(
        `${quote(name)} is not in the dump, so it has only the documents that the oplog wrote`,
      );
    const changed = asked.filter(({ isWritten, file }) => isWritten || !file);
    const paths = await rewrite(changed, journal, scratch, all);
    const files = chosen.map((file) => {
      const path = paths.get(file.collection);
      return path === undefined ? file : { ...file, path, isScratch: true, isGzipped: false };
    });
    const names = new Set([undefined, ...listed.map(({ name }) => name)]);
    const metadata = described.metadata.filter(({ owner }) => names.has(owner));
    const wasGzipped = contents.files.some(({ isGzipped }) => isGzipped);
    return { files, listed, metadata, isPartial: false, wasGzipped };
  } finally {
    await journal.remove();
  }
}

async function readHistory(
  contents: DumpContents,
  replay: Replay,
  collections: Collections,
  journal: Journal,
  inputs: Inputs,
): Promise<void> {
  const { files } = contents;
  const { reporter } = inputs;
  const [{ database }] = inputs.sources;
  const own = files.find(({ collection }) => collection === OPLOG);
  const oplogs: InputSource[] = own ? [{ name: own.name, files: [own] }] : [];
  for (const path of replay.files) oplogs.push(await sourceAt(path, {}));
  if (oplogs.length === 0) {
    const reason = `The dump has no oplog; name one with ${reporter.nameOf('oplogFile')}`;
    throw inFile(inputs.sources[0].name, new BSONError('invalid-argument', reason));
  }
  const origin = await originOf(contents);
  const take = (change: ReadChange): void => {
    try {
      const life = collections.take(change);
      // The dump's own oplog vouches for each later one that overlaps it.
      const isUnvouched = !history.hasOwn && origin !== 'shard';
      const isCapped = life?.definition.order === 'inserts';
      if (isUnvouched && (origin === 'router' || isOfShard(change, isCapped))) throw wrongDump();
      if (life !== undefined) journal.addChange(life.id, change, life.definition.order);
    } catch (error) {
      throw errorAt(change.time, error);
    }
  };
  const history = new History(replay.limit, inputs, { take, flush: () => journal.flush() });
  for (const oplog of oplogs)
    await history.read(oplog, oplog.files[0] === own, oplog === oplogs.at(-1));
  const notices = [
    !history.hasOwn &&
      'The dump has no oplog of its own, so it cannot be checked that this one is of the same server or shard, and covers the time in which the dump was made',
    origin === 'shard' &&
      history.hasSeam &&
      'Two of the oplogs share no entry that only one shard could have, so it cannot be checked that they are of one shard',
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
  lives: Living[],
  contents: DumpContents,
  { database }: InputSource,
): Promise<Pick<DumpContents, 'listed' | 'metadata' | 'files'>> {
  const [listed, files]: [Listed[], CollectionFile[]] = [[], []];
  const metadata = contents.metadata.filter(({ owner }) => owner === undefined);
  const dumped = new Map(contents.metadata.map((each) => [each.owner, each]));
  // The folder of one database has no folders in it.
  const placed = async (name: string): Promise<string> =>
    (await placeOf(name)).slice(name.startsWith(`${database}.`) ? `${database}.`.length : 0);
  for (const life of lives) {
    const { definition, listedAs, file } = life;
    const collection = storedNameOf(life);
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
