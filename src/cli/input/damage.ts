import type { Document } from '../../document/document.js';
import type { BSONError } from '../../wire/errors/bson-error.js';
import type { Arguments } from '../arguments.js';
import { errorIn } from '../file-errors.js';
import { countOf, type Terminal } from '../terminal.js';
import { mendDocument, mendText } from './mend-utf8.js';

/** What is done about bad documents, and how often it was. */
export class Damage {
  readonly mend: ((doc: Document) => Document) | undefined;
  private readonly skips: boolean;
  private readonly terminal: Terminal;
  private skipped = 0;
  private replaced = 0;

  constructor(args: Arguments, terminal: Terminal) {
    this.skips = args.has('skip-bad');
    this.terminal = terminal;
    this.mend = args.has('replace-invalid-utf8')
      ? (doc) => mendDocument(doc, () => this.replaced++)
      : undefined;
  }

  mended(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
    return this.mend ? mendText(chunks, () => this.replaced++) : chunks;
  }

  /** Deals with a fault after which nothing more is lost by going on. */
  meet(file: string, error: BSONError): void {
    if (!this.skips) {
      const canReplace = error.reason.includes('not valid UTF-8') && !this.mend;
      const replacing = canReplace ? ', and --replace-invalid-utf8 keeps the document' : '';
      throw errorIn(file, error, `; --skip-bad goes on without it${replacing}`);
    }
    this.terminal.complain(Object(errorIn(file, error)).message);
    // A checksum that does not match names no document.
    if (error.documentNumber !== undefined) this.skipped++;
  }

  summarize(): void {
    const { skipped, replaced, terminal } = this;
    if (skipped > 0) terminal.complain(`Skipped ${countOf(skipped, 'bad document')}`);
    if (replaced > 0) terminal.complain(`Replaced invalid UTF-8 in ${countOf(replaced, 'place')}`);
  }
}
