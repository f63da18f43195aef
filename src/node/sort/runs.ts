import { mkdtempSync, writeFileSync } from 'node:fs';
import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Document } from '../../document/document.js';
import type { SortSpec } from '../../query/sort/sort-spec.js';
import { DocumentStream, type Documents } from '../../stream/document-stream.js';
import { readDocuments } from '../../stream/read-documents.js';
import { FORMAT_MAX_SIZE } from '../../wire/limits.js';
import { DocumentEncoder } from '../encode-documents.js';
import { readFile } from '../open-documents.js';
import { removeLater } from '../temporary.js';
import { mergeRuns } from './merge.js';

/** How many runs are open at once, each with a few chunks of this size. */
const MAX_FAN_IN = 64;
const RUN_CHUNK_SIZE = 0x1_0000;

/** Sorted runs on disk, in input order. */
export class Runs {
  remove: () => Promise<void> = async () => {};
  private readonly parent: string;
  private readonly sort: SortSpec;
  private folder: string | undefined;
  private readonly files: string[] = [];
  private written = 0;

  constructor(parent: string, sort: SortSpec) {
    this.parent = parent;
    this.sort = sort;
  }

  isEmpty(): boolean {
    return this.files.length === 0;
  }

  async add(docs: Documents): Promise<void> {
    if (this.folder === undefined) {
      this.folder = mkdtempSync(join(this.parent, 'bsonobj-sort-'));
      this.remove = removeLater(this.folder);
    }
    const file = join(this.folder, `${this.written++}.bson`);
    // Made at once, so that it cannot appear while an exit is emptying the folder.
    writeFileSync(file, '');
    await writeFile(file, new DocumentEncoder({}).encode(docs), { flag: 'r+' });
    this.files.push(file);
  }

  async merge(): Promise<AsyncIterableIterator<Document[]>> {
    while (this.files.length > MAX_FAN_IN) {
      const waiting = this.files.splice(0);
      while (waiting.length > 0) {
        const group = waiting.splice(0, MAX_FAN_IN);
        await this.add(new DocumentStream(() => this.mergeFiles(group)));
        await Promise.all(group.map((file) => rm(file)));
      }
    }
    return this.mergeFiles(this.files);
  }

  private mergeFiles(files: string[]): AsyncIterableIterator<Document[]> {
    const options = { format: 'bson', validate: false, maxSize: FORMAT_MAX_SIZE } as const;
    const runs = files.map((file) =>
      readDocuments(readFile(file, RUN_CHUNK_SIZE), options).batches(),
    );
    return mergeRuns(runs, this.sort);
  }
}
