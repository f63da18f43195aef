import { Document } from '../../document/document.js';
import { copyBytes } from '../../wire/bytes.js';
import { bytesOf, checkedEnd, OFFSET } from '../../wire/raw.js';

/** A `Document`, its slots in two arrays, a short key and the sort's own words. */
const OVERHEAD = 128;
const BLOCK_SIZE = 0x40_0000;

/** Copies of the documents of one run. Views would keep whole chunks alive, or see them reused. */
export class HeldDocuments {
  private readonly blockSize: number;
  private docs: Document[] = [];
  private size = 0;
  /** Kept from run to run, so that the collector never has a whole run to catch up on. */
  private readonly blocks: Uint8Array[] = [];
  private block = 0;
  private used = 0;

  constructor(memory: number) {
    this.blockSize = Math.min(Math.ceil(memory), BLOCK_SIZE);
  }

  /** Returns the memory now in use. */
  add(doc: Document): number {
    const bytes = bytesOf(doc);
    const size = checkedEnd(bytes, doc[OFFSET]) - doc[OFFSET];
    if (size > this.blockSize / 8) {
      this.docs.push(doc.getOwned());
    } else {
      if (this.used + size > this.blockSize) [this.block, this.used] = [this.block + 1, 0];
      this.blocks[this.block] ??= new Uint8Array(this.blockSize);
      copyBytes(bytes, doc[OFFSET], doc[OFFSET] + size, this.blocks[this.block], this.used);
      this.docs.push(new Document(this.blocks[this.block], this.used, false));
      this.used += size;
    }
    this.size += size + OVERHEAD;
    return this.size;
  }

  /** The documents, which are good until the next `add`. */
  take(): Document[] {
    const { docs } = this;
    [this.docs, this.size, this.block, this.used] = [[], 0, 0, 0];
    return docs;
  }

  release(): void {
    this.blocks.length = 0;
  }
}
