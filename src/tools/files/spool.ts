import { closeSync, openSync, read, writeFile } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { copyOf } from '../../core/wire/bytes.js';
import { BSONError } from '../../core/wire/errors/bson-error.js';
import { FORMAT_MAX_SIZE } from '../../core/wire/limits.js';
import { allocateOwn } from '../../core/wire/runtime.js';
import { Writer } from '../../core/wire/writer.js';
import { Scratch } from './temporary.js';

/** Small additions are joined into blocks of about this size. */
const BLOCK_SIZE = 0x10_0000;
const DEFAULT_MEMORY = 0x100_0000;

/**
 * Keeps documents that can be read only once, for a second pass. The first `memory` bytes wait in
 * memory, and the rest in a temporary file that only its owner can read.
 */
export class Spool {
  private room: number;
  private readonly open = new Writer(FORMAT_MAX_SIZE);
  private readonly held: Uint8Array[] = [];
  /** The sizes of the blocks in the file, which come after those that are held. */
  private readonly sizes: number[] = [];
  private readonly scratch = new Scratch('spool');
  private file: { path: string; fd: number } | undefined;

  constructor(memory: number = DEFAULT_MEMORY) {
    this.room = memory;
  }

  /** Copies whole documents that lie one after another. Await it before the next call. */
  async add(documents: Uint8Array): Promise<void> {
    const { open } = this;
    if (open.position + documents.length > BLOCK_SIZE) await this.endBlock();
    open.copy(documents, 0, documents.length);
  }

  /** All that was added, once, in blocks of whole documents. Each has an `ArrayBuffer` of its own. */
  async *blocks(): AsyncIterableIterator<Uint8Array> {
    await this.endBlock();
    for (let block = this.held.shift(); block; block = this.held.shift()) yield block;
    if (this.file === undefined) return;
    const { fd, path } = this.file;
    let position = 0;
    for (const size of this.sizes.splice(0)) {
      const block = allocateOwn(size);
      const { bytesRead } = await promisify(read)(fd, block, 0, size, position);
      if (bytesRead < size)
        throw new BSONError('truncated', `The temporary file ${path} was truncated`);
      position += size;
      yield block;
    }
  }

  /** Removes the temporary file. Call it however the work ends. */
  async remove(): Promise<void> {
    if (this.file !== undefined) closeSync(this.file.fd);
    this.file = undefined;
    await this.scratch.remove();
  }

  private async endBlock(): Promise<void> {
    const { bytes, position: size } = this.open;
    if (size === 0) return;
    this.open.position = 0;
    this.room -= size;
    if (this.room >= 0) this.held.push(copyOf(bytes, 0, size));
    else
      await this.scratch.use((folder) =>
        this.write(join(folder, 'documents.bson'), bytes.subarray(0, size)),
      );
  }

  private async write(path: string, block: Uint8Array): Promise<void> {
    this.file ??= { path, fd: openSync(path, 'wx+') };
    await promisify(writeFile)(this.file.fd, block);
    this.sizes.push(block.length);
  }
}
