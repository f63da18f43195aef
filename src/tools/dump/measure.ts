import type { Document } from '../../core/document/document.js';
import { BSONError, movedTo, quote } from '../../core/wire/errors/bson-error.js';
import { FORMAT_MAX_SIZE } from '../../core/wire/limits.js';
import { Writer } from '../../core/wire/writer.js';
import type { SeriesOptions } from '../../series/bucket.js';
import { isSeriesOptions, measurementBlocks } from '../../series/measurements.js';
import { type Listed, seriesOf } from '../../stream/archive-labels.js';
import { type InputFile, type InputSource, isRereadable } from '../engine/input/input-file.js';
import { again, beginReading, type RunState } from '../engine/input/inputs.js';
import { inFile } from '../files/file-errors.js';
import { type CollectionFile, contentsOf, type DumpContents, firstDocumentOf } from './contents.js';
import { isDataName, metadataNameOf, withoutBuckets } from './folder.js';
import { readMetadataFile } from './metadata-file.js';
import { isArchive } from './sources.js';

// Puts the measurements of each time series in place of its buckets. They are decoded as they are read, and
// look like a plain file of BSON to all that comes after.

/** Small buckets are passed on together, since each chunk has a cost of its own. */
const CHUNK_SIZE = 0x4000;

/** @param inScratch Runs some work in a temporary folder, which the collections of an archive need. */
export async function measuredSource(
  source: InputSource,
  state: RunState,
  inScratch: <T>(work: (folder: string) => Promise<T>) => Promise<T>,
): Promise<InputSource> {
  const [file] = source.files;
  if (source.listed) return { ...source, ...(await measured(source.files, source.listed, state)) };
  // A pipe cannot be looked at first, and only an archive could bring its own metadata through one.
  const isPipe = !(await isRereadable([file]));
  if (isPipe || state.options.read.format === 'archive' || (await isArchive(source))) {
    const inputs = { ...state, sources: [source] };
    const { files, listed } = await inScratch((folder) =>
      contentsOf(source, folder, inputs, 'measurements'),
    );
    return { ...source, ...(await measured(files, listed, state)) };
  }
  const beside = file.path && isDataName(file.path) ? metadataNameOf(file.path) : undefined;
  const about = beside ? await readMetadataFile(beside).catch(() => undefined) : undefined;
  return { ...source, files: [(await measuredFile(file, about, state)) ?? file] };
}

export async function measuredContents(
  contents: DumpContents,
  state: RunState,
): Promise<DumpContents> {
  const { files, listed } = await measured(contents.files, contents.listed, state);
  const placed = (file: CollectionFile): CollectionFile =>
    file.open ? Object.assign(file, { place: withoutBuckets(file.place), isGzipped: false }) : file;
  return { ...contents, listed, files: files.map(placed) };
}

async function measured<File extends InputFile>(
  stored: File[],
  listed: Listed[],
  state: RunState,
): Promise<{ files: File[]; listed: Listed[] }> {
  const byName = new Map(listed.map((each) => [each.name, each]));
  const files: File[] = [];
  for (const file of stored) {
    const { collection = '' } = file;
    const about = byName.get(collection) ?? byName.get(seriesOf(collection));
    files.push((await measuredFile(file, about, state)) ?? file);
  }
  const plain = (each: Listed): Listed =>
    each.kind === 'time series' ? { ...each, name: seriesOf(each.name), kind: 'collection' } : each;
  return { files, listed: listed.map(plain) };
}

/** None for a file that holds no buckets. */
async function measuredFile<File extends InputFile>(
  file: File,
  about: Listed | undefined,
  state: RunState,
): Promise<File | undefined> {
  const names = about?.options.timeseries;
  if (names === undefined && !(await hasLostMetadata(file, about))) return undefined;
  const collection = file.collection && seriesOf(file.collection);
  let isFirstPass = true;
  const open = (): AsyncIterable<Uint8Array> => {
    const run = isFirstPass ? state : again(state);
    isFirstPass = false;
    return isSeriesOptions(names) ? chunksOf(file, names, run) : lost(file);
  };
  return { ...file, collection, path: undefined, open, isScratch: true, isRepeatable: true };
}

/** The newest dumps give buckets the series' own name, so only their shape tells them. */
async function hasLostMetadata(file: InputFile, about: Listed | undefined): Promise<boolean> {
  const { path = '', collection = '' } = file;
  if (withoutBuckets(path) !== path || seriesOf(collection) !== collection) return true;
  if (about !== undefined && about.metadata !== '' && !about.isUnreadable) return false;
  const first = await firstDocumentOf(path);
  return ['control.version', 'control.min', 'data'].every((each) => first?.has(each));
}

// biome-ignore lint/correctness/useYield: it fails when it is read, as a damaged file does
async function* lost({ name, collection = name }: InputFile): AsyncIterableIterator<Uint8Array> {
  const reason = `The metadata of the time series ${quote(seriesOf(collection))} is lost or damaged, and only that has the names of its time and meta fields`;
  throw new BSONError('truncated', reason);
}

async function* chunksOf(
  file: InputFile,
  names: SeriesOptions,
  { options, reporter }: RunState,
): AsyncIterableIterator<Uint8Array> {
  const out = new Writer(FORMAT_MAX_SIZE);
  const numbers = new Map<Document, number>();
  // The filter and the progress are those of the measurements.
  const state = { options, reporter: reporter.with({ progress: undefined }) };
  const onDocument = (doc: Document, _: unknown, number: number): unknown =>
    numbers.set(doc, number);
  const reading = beginReading(state, file, { filter: undefined, validate: true, onDocument });
  try {
    for await (const batch of reading.batches()) {
      for (const bucket of batch) {
        try {
          for (const block of measurementBlocks(bucket, names)) {
            if (out.position === 0 && block.length >= CHUNK_SIZE) yield block;
            else out.copy(block, 0, block.length);
            if (out.position >= CHUNK_SIZE) yield out.setAside(0);
          }
        } catch (error) {
          if (!(error instanceof BSONError)) throw error;
          const skipped = options.skips ? bucket.objsize() : undefined;
          const placed = movedTo(error, { documentNumber: numbers.get(bucket), skipped });
          if (!options.skips) throw placed;
          reporter.fault(inFile(file.name, placed));
        }
      }
      numbers.clear();
    }
  } catch (error) {
    // What came before a fault is given before it.
    yield out.setAside(0);
    throw error;
  }
  yield out.setAside(0);
}
