import { appendFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import type { Document } from '../../core/document/document.js';
import { BSONError, quote } from '../../core/wire/errors/bson-error.js';
import type { Listed } from '../../stream/archive-labels.js';
import { isConcerned } from '../../stream/chooser.js';
import { readDocuments } from '../../stream/read-documents.js';
import { type InputFile, type InputSource, startOf } from '../engine/input/input-file.js';
import type { Inputs } from '../engine/input/inputs.js';
import { COPY } from '../engine/jobs/job.js';
import { Pipeline } from '../engine/jobs/pipeline.js';
import { isOplogEntry } from '../engine/selection/leaks.js';
import { inFile } from '../files/file-errors.js';
import { isGzipName } from '../files/file-names.js';
import { readSmallFile } from '../files/read-file.js';
import { DATA_ENDING, PRELUDES } from './folder.js';
import { checkingMetadata, preludesIn } from './metadata-notices.js';
import { OPLOG, placeOf } from './names.js';

/** For documents whose label was lost with the start of an archive. */
const UNLABELLED = 'unlabelled.documents';

export interface CollectionFile extends InputFile {
  readonly collection: string;
  /** Its path in the dump, with no ending. */
  readonly place: string;
  readonly isGzipped: boolean;
}

/** A file of a dump that holds no documents, by its path in the dump: another file's bytes, or a text. */
type Metadata = { readonly place: string; readonly owner?: string } & (
  | { path: string }
  | { text: string }
);

/** The collections that were asked for from a folder or an archive, as files. */
export interface DumpContents {
  readonly files: CollectionFile[];
  readonly metadata: Metadata[];
  readonly listed: Listed[];
  /** The dump has other collections too. */
  readonly isPartial: boolean;
  /** The dump was gzipped, though some of these files are not. */
  readonly wasGzipped?: boolean;
}

/** The option that needs a dump. */
type Purpose = 'folder' | 'oplogReplay' | 'measurements';

/** @param scratch A folder for the files of an archive, whose collections are interleaved. */
export async function contentsOf(
  source: InputSource,
  scratch: string,
  inputs: Inputs,
  purpose: Purpose,
): Promise<DumpContents> {
  if (source.listed === undefined) return contentsOfArchive(source, scratch, inputs, purpose);
  const { name: folder, files, database } = source;
  const listed = source.listed.filter(({ name }) =>
    isConcerned(name, inputs.options.read, database),
  );
  listed.forEach(checkingMetadata(source, inputs));
  const isGzipped = async (path: string): Promise<boolean> =>
    isGzipName(path) ||
    (path === join(folder, `${OPLOG}.bson`) && (await startOf(path))?.isGzipped === true);
  const placed: CollectionFile[] = [];
  for (const file of files) {
    const { path = '', collection = '' } = file;
    const place = relative(folder, path).replace(DATA_ENDING, '');
    // The account knows a file by its identity.
    placed.push(Object.assign(file, { collection, place, isGzipped: await isGzipped(path) }));
  }
  const metadata = [
    ...preludesIn({ ...source, listed }).map((path) => ({ path })),
    ...listed.flatMap(({ name, metadataPath: path }) => (path ? { path, owner: name } : [])),
  ].map((each) => ({ ...each, place: relative(folder, each.path) }));
  return { listed, isPartial: listed.length < source.listed.length, metadata, files: placed };
}

/** Whether a collection of any name is an oplog, by its name or by its first whole document. */
export async function holdsOplog({ path, collection }: CollectionFile): Promise<boolean> {
  if (/^local\.oplog\./.test(collection) || path === undefined) return path !== undefined;
  const first = await firstDocumentOf(path);
  return first !== undefined && isOplogEntry(first) && first.hasField('ts');
}

export async function firstDocumentOf(path: string): Promise<Document | undefined> {
  for await (const doc of readDocuments(readSmallFile(path), { onError() {} })) return doc;
  return undefined;
}

async function contentsOfArchive(
  source: InputSource,
  scratch: string,
  inputs: Inputs,
  purpose: Purpose,
): Promise<DumpContents> {
  const paths = new Map<string, string>();
  const append = (name: string, bytes: Uint8Array | string): void => {
    const path = paths.get(name) ?? join(scratch, String(paths.size));
    paths.set(name, path);
    appendFileSync(path, bytes);
  };
  const [listed, metadata]: [Listed[], Metadata[]] = [[], []];
  let isPartial = false;
  const checkMetadata = checkingMetadata(source, inputs);
  const results = new Pipeline(inputs).run(COPY, source.files, {
    onHeader(header): void {
      const [ServerVersion, ToolVersion] = ['server_version', 'tool_version'].map((name) =>
        header.getString(name, ''),
      );
      metadata.push({ place: PRELUDES[0], text: JSON.stringify({ ServerVersion, ToolVersion }) });
    },
    onListed(each): void {
      const isWanted = isConcerned(each.name, inputs.options.read);
      isPartial ||= !isWanted;
      if (!isWanted) return;
      checkMetadata(each);
      listed.push(each);
    },
  });
  for await (const { collection, bytes } of results) {
    if (collection === undefined && !inputs.options.skips) break;
    append(collection ?? UNLABELLED, bytes);
  }
  for (const { kind, name, storedAs = name } of listed) if (kind !== 'view') append(storedAs, '');
  const hasLabels = [...paths.keys()].some((name) => name !== UNLABELLED);
  if (metadata.length === 0 && listed.length === 0 && !hasLabels) {
    const remedy = purpose === 'folder' ? '; for this input, name a file' : '';
    const reason = `${inputs.reporter.nameOf(purpose)} needs a dump folder or an archive${remedy}`;
    throw inFile(source.name, new BSONError('invalid-argument', reason));
  }

  for (const { name, metadata: text } of listed)
    if (text !== '')
      metadata.push({ owner: name, place: `${await placeOf(name)}.metadata.json`, text });
  const files: CollectionFile[] = [];
  const described = new Set([OPLOG, ...listed.map(({ name, storedAs }) => storedAs ?? name)]);
  for (const [collection, path] of paths) {
    if (!described.has(collection) && inputs.reporter.account.faults > 0) {
      const reason = `The metadata of ${quote(collection)} is lost, so its indexes and options are not in the folder`;
      inputs.reporter.fault(inFile(source.name, new BSONError('truncated', reason)));
    }
    const name = [source.name, collection].filter(Boolean).join(': ');
    const place = await placeOf(collection);
    files.push({ name, path, collection, place, isGzipped: false, isScratch: true });
  }
  return { files, metadata, listed, isPartial };
}
