import { Document } from '../../../core/document/document.js';
import type { JSONFormat } from '../../../core/json/print/formats/by-name.js';
import { unlessFault } from '../../../core/wire/errors/fault.js';
import { FORMAT_MAX_SIZE } from '../../../core/wire/limits.js';
import * as Char from '../../../core/wire/text/chars.js';
import type { Writer } from '../../../core/wire/writer.js';
import { DocumentEncoder } from '../../files/encode-documents.js';
import type { OutputFormat } from '../output/output-format.js';
import type { Extras, Handler } from './job.js';

/** Prints documents as JSON, and reads each one back. One that a format would change is tried in the next. */
export function exactPrinter(form: OutputFormat, formats: JSONFormat[], out: Writer): Handler {
  const encoders = formats.map((format) => new DocumentEncoder({ ...form, format }, out));
  let inexact = 0;
  return {
    add(docs): number {
      for (const doc of docs) {
        const start = out.position;
        const isKept = encoders.some((encoder) => {
          out.position = start;
          encoder.addAll([doc]);
          const brace = out.bytes.indexOf(Char.OPEN_BRACE, start);
          return readsBack(out.bytes.subarray(brace, out.position), doc);
        });
        if (!isKept) inexact++;
      }
      return docs.length;
    },
    reset(): Extras {
      const extras = { inexact };
      inexact = 0;
      return extras;
    },
  };
}

function readsBack(text: Uint8Array, doc: Document): boolean {
  const options = { lenient: true, maxSize: FORMAT_MAX_SIZE };
  return unlessFault(() => Document.fromJSON(text, options).woEqual(doc)) === true;
}
