import { Document } from '../../../core/document/document.js';
import { BSONError } from '../../../core/wire/errors/bson-error.js';
import { FORMAT_MAX_SIZE } from '../../../core/wire/limits.js';
import * as Char from '../../../core/wire/text/chars.js';
import type { Writer } from '../../../core/wire/writer.js';
import { DocumentEncoder, type EncodeOptions } from '../../files/encode-documents.js';

/** Prints documents as JSON, and reads each one back to see that it is the same. */
export class ExactText {
  private inexact = 0;
  private readonly encoders: DocumentEncoder[];
  private readonly out: Writer;

  /** A document that one of the `choices` would change is tried in the next. */
  constructor(choices: EncodeOptions[], out: Writer) {
    this.out = out;
    this.encoders = choices.map((options) => new DocumentEncoder(options, out));
  }

  add(docs: Document[]): number {
    const { out } = this;
    for (const doc of docs) {
      const start = out.position;
      const isKept = this.encoders.some((encoder) => {
        out.position = start;
        encoder.addAll([doc]);
        const brace = out.bytes.indexOf(Char.OPEN_BRACE, start);
        return readsBack(out.bytes.subarray(brace, out.position), doc);
      });
      if (!isKept) this.inexact++;
    }
    return docs.length;
  }

  /** How many documents no format would keep, since the last call. */
  reset(): number {
    const { inexact } = this;
    this.inexact = 0;
    return inexact;
  }
}

function readsBack(text: Uint8Array, doc: Document): boolean {
  try {
    return Document.fromJSON(text, { lenient: true, maxSize: FORMAT_MAX_SIZE }).woEqual(doc);
  } catch (error) {
    if (error instanceof BSONError) return false;
    throw error;
  }
}
