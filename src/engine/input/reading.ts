import { stat } from 'node:fs/promises';
import { BAD_DATA, CommandError } from '../../cli/arguments.js';
import { countOf, printable, type Terminal } from '../../cli/terminal/terminal.js';
import type { Document } from '../../document/document.js';
import { gunzipped } from '../../node/gunzip.js';
import { readFile } from '../../node/read-file.js';
import type { ReadPart } from '../../stream/collector.js';
import type { ReadOptions } from '../../stream/options.js';
import { withFailure } from '../../stream/read-documents.js';
import { type Batches, Reader } from '../../stream/reader.js';
import { BSONError } from '../../wire/errors/bson-error.js';
import type { Account } from '../account.js';
import { errorIn, nameOf, STANDARD_INPUT } from '../file-errors.js';
import type { InputFile } from './input-file.js';
import { mendDocument, mendText } from './mend-utf8.js';
import { type OtherFormat, otherFormatOf, SAMPLE_SIZE } from './other-formats.js';

/** What is done about input that is not perfect. */
export interface Tolerance {
  readonly skips: boolean;
  readonly replaces: boolean;
  /** Count the values of a text that lose digits, which takes a slower parser. */
  isExact: boolean;
}

/** Bytes of a file, or the failure that ends them. */
export type Arrival = Uint8Array | { error: unknown };

/** Even with nothing in it, a file of such a name has some bytes. */
const NEVER_EMPTY = /\.(?:gz|agz|archive)$/i;

/** The reading of one file. It words the errors, and reports to the account. */
export class Reading {
  readonly file: InputFile;
  readonly options: ReadOptions;
  readonly tolerance: Tolerance;
  private readonly account: Account;
  private readonly terminal: Terminal;
  private readonly reader: Reader;
  private sample = Buffer.alloc(0);
  private isEmpty = true;
  /** The document numbers that damage took up. */
  private bad = 0;

  constructor(
    file: InputFile,
    options: ReadOptions,
    tolerance: Tolerance,
    account: Account,
    terminal: Terminal,
  ) {
    this.file = file;
    this.options = options;
    this.tolerance = tolerance;
    this.account = account;
    this.terminal = terminal;
    const { skips, replaces, isExact } = tolerance;
    this.reader = new Reader({
      ...options,
      onError: skips ? (error) => this.skip(error) : undefined,
      mend: replaces ? (doc) => mendDocument(doc, this.noteReplaced) : undefined,
      onInexact: isExact ? (change) => account.noteChange(change) : undefined,
    });
    if (this.isConverted()) account.noteChange('converted text');
  }

  private readonly noteReplaced = (): void => this.account.noteChange('replaced UTF-8');

  isConverted(): boolean {
    return (this.options.encoding ?? 'utf-8') !== 'utf-8';
  }

  /** The valid documents so far, whether the filter kept them or not. */
  documents(): number {
    return this.reader.count() - this.bad;
  }

  /** The whole file, in this thread. */
  async *batches(): AsyncIterableIterator<Document[]> {
    for await (const arrival of this.arrivals()) yield* this.push(arrival);
    yield* this.end();
  }

  /** The file's bytes, unpacked and mended. */
  arrivals(source: AsyncIterable<Uint8Array> = this.chunks()): AsyncIterableIterator<Arrival> {
    const { skips, replaces } = this.tolerance;
    const chunks = gunzipped(source, skips);
    return withFailure(
      replaces && !this.isConverted() ? mendText(chunks, this.noteReplaced) : chunks,
    );
  }

  private async *chunks(): AsyncIterableIterator<Uint8Array> {
    const { path, chunks } = this.file;
    const { progress, streams } = this.terminal;
    const stream = path === STANDARD_INPUT ? streams.stdin : chunks;
    progress.begin(printable(nameOf(path)), stream ? undefined : (await stat(path)).size);
    for await (const chunk of stream ?? readFile(path)) {
      this.isEmpty &&= chunk.length === 0;
      progress.advance(chunk.length);
      yield chunk;
    }
  }

  *push(arrival: Arrival): Batches {
    if ('error' in arrival) return yield* this.worded(this.reader.fail(arrival.error));
    this.isEmpty &&= arrival.length === 0;
    if (this.sample.length < SAMPLE_SIZE)
      this.sample = Buffer.concat([this.sample, arrival.subarray(0, SAMPLE_SIZE)]);
    yield* this.worded(this.reader.push(arrival));
  }

  passOver(part: ReadPart): boolean {
    return this.reader.passOver(part);
  }

  *end(): Batches {
    const { path } = this.file;
    yield* this.worded(this.reader.end());
    const other = this.bad > 0 && this.documents() === 0 && otherFormatOf(this.sample);
    if (other) throw this.refusal(other);
    if (this.isEmpty && NEVER_EMPTY.test(path)) {
      const message = `${path}: The file has 0 bytes, so what made it failed`;
      if (!this.tolerance.skips) throw new CommandError(message, BAD_DATA);
      this.account.noteFault(message);
    }
    this.account.noteRead(this.file, this.documents());
  }

  private skip(error: BSONError): void {
    const { skipped = 0, skippedLines = 0 } = error;
    const other = this.otherFormat();
    if (other?.mayHaveDocuments === false) throw this.refusal(other);
    const size = skippedLines > 0 ? countOf(skippedLines, 'line') : countOf(skipped, 'byte');
    const cause = other?.showsDocuments ? this.refusal(other) : errorIn(this.file.path, error);
    const { message } = Object(cause);
    this.account.noteFault(
      skipped > 0 ? `${message}; skipped ${size}` : message,
      skipped,
      skippedLines,
    );
    if (error.documentNumber !== undefined) this.bad++;
  }

  private *worded(batches: Batches): Batches {
    try {
      yield* batches;
    } catch (error) {
      if (!(error instanceof BSONError)) throw errorIn(this.file.path, error);
      const other = this.otherFormat();
      if (other === undefined) throw errorIn(this.file.path, error, this.adviceFor(error));
      throw this.refusal(other, other.showsDocuments ? '; --skip-bad reads what follows it' : '');
    }
  }

  /** Only a file that fails at its first document is taken for another kind. */
  private otherFormat(): OtherFormat | undefined {
    return this.reader.count() === 0 ? otherFormatOf(this.sample) : undefined;
  }

  private refusal({ message }: OtherFormat, advice = ''): CommandError {
    return new CommandError(`${nameOf(this.file.path)}: ${message}${advice}`, BAD_DATA);
  }

  private adviceFor({ code, reason }: BSONError): string {
    const { skips, replaces } = this.tolerance;
    const savesNothing =
      reason.includes('UTF-32') || (code === 'truncated' && this.documents() === 0);
    if (skips || code === 'invalid-argument' || savesNothing) return '';
    const canReplace = reason.includes('not valid UTF-8') && !replaces;
    const replacing = canReplace ? ', and --replace-invalid-utf8 keeps this one too' : '';
    return `; --skip-bad saves the documents that are whole${replacing}`;
  }
}
