import { appendFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { CommandError } from '../cli/arguments.js';
import type { Terminal } from '../cli/terminal/terminal.js';
import { nameOf } from '../engine/file-errors.js';
import type { InputFile, Source } from '../engine/input/input-file.js';
import type { Inputs } from '../engine/input/inputs.js';
import { Pipeline } from '../engine/jobs/pipeline.js';
import { isGzipName } from '../node/file-names.js';
import type { Listed } from '../stream/archive-labels.js';
import { quote } from '../wire/errors/bson-error.js';
import { DATA_ENDING, PRELUDES } from './folder.js';
import { checkingMetadata, isAsked, preludesIn } from './metadata-notices.js';
import { OPLOG, placeOf } from './names.js';

/** For documents whose label was lost with the start of an archive. */
const UNLABELLED = 'unlabelled.documents';

export interface Collection {
  readonly name: string;
  readonly file: InputFile;
  /** Its path in the dump, with no ending. */
  readonly place: string;
  readonly isGzipped: boolean;
}

/** A file of a dump that holds no documents, by its path in the dump: another file's bytes, or a text. */
type Metadata = { readonly place: string } & ({ path: string } | { text: string });

/** A folder or an archive, as files. */
export interface DumpContents {
  readonly collections: Collection[];
  readonly metadata: Metadata[];
  readonly listed: Listed[];
}

export function contentsOfFolder(source: Source, inputs: Inputs): DumpContents {
  const { name: folder, files, database } = source;
  const listed = (source.listed ?? []).filter((each) => isAsked(each, inputs, database));
  listed.forEach(checkingMetadata(source, inputs));
  const paths = [
    ...preludesIn(folder),
    ...listed.flatMap(({ metadataPath }) => metadataPath ?? []),
  ];
  return {
    listed,
    metadata: paths.map((path) => ({ place: relative(folder, path), path })),
    collections: files.map((file) => ({
      name: file.collection ?? '',
      file,
      place: relative(folder, file.path).replace(DATA_ENDING, ''),
      isGzipped: isGzipName(file.path),
    })),
  };
}

/** An archive has its collections interleaved, so each is first gathered in a file in `scratch`. */
export async function contentsOfArchive(
  source: Source,
  scratch: string,
  inputs: Inputs,
  terminal: Terminal,
): Promise<DumpContents> {
  const paths = new Map<string, string>();
  const append = (name: string, bytes: Uint8Array | string): void => {
    const path = paths.get(name) ?? join(scratch, String(paths.size));
    paths.set(name, path);
    appendFileSync(path, bytes);
  };
  const [listed, metadata]: [Listed[], Metadata[]] = [[], []];
  const checkMetadata = checkingMetadata(source, inputs);
  const results = new Pipeline(inputs, terminal).run(
    { kind: 'print', form: { format: 'bson' } },
    source.files,
    {
      onHeader(header): void {
        const [ServerVersion, ToolVersion] = ['server_version', 'tool_version'].map((name) =>
          header.getString(name, ''),
        );
        metadata.push({ place: PRELUDES[0], text: JSON.stringify({ ServerVersion, ToolVersion }) });
      },
      onListed(each): void {
        if (!isAsked(each, inputs)) return;
        checkMetadata(each);
        listed.push(each);
        if (each.kind !== 'view') append(each.storedAs ?? each.name, '');
      },
    },
  );
  for await (const { collection, bytes } of results) {
    if (collection === undefined && !inputs.tolerance.skips) break;
    append(collection ?? UNLABELLED, bytes);
  }
  const hasLabels = [...paths.keys()].some((name) => name !== UNLABELLED);
  if (metadata.length === 0 && listed.length === 0 && !hasLabels) {
    throw new CommandError(
      `${nameOf(source.name)}: --out FOLDER/ needs a dump folder or an archive; for this input, name a file`,
    );
  }

  for (const { name, metadata: text } of listed)
    if (text !== '') metadata.push({ place: `${await placeOf(name)}.metadata.json`, text });
  const collections: Collection[] = [];
  const described = new Set([OPLOG, ...listed.map(({ name, storedAs }) => storedAs ?? name)]);
  for (const [name, path] of paths) {
    if (!described.has(name) && inputs.account.faults > 0) {
      const message = `The metadata of ${quote(name)} is lost, so its indexes and options are not in the folder`;
      inputs.account.noteFault(`${nameOf(source.name)}: ${message}`);
    }
    const file = { path, collection: name, label: `${nameOf(source.name)}: ${name}` };
    collections.push({ name, file, place: await placeOf(name), isGzipped: false });
  }
  return { collections, metadata, listed };
}
