import { statSync } from 'node:fs';
import type { Document } from '../../../core/document/document.js';
import { BSONError } from '../../../core/wire/errors/bson-error.js';
import type { ReadPart } from '../../../stream/collector.js';
import type { ReaderOptions } from '../../../stream/options.js';
import { withFailure } from '../../../stream/read-documents.js';
import { type Batches, Reader } from '../../../stream/reader.js';
import { errorIn, inFile } from '../../files/file-errors.js';
import { gunzipped } from '../../files/gunzip.js';
import { readFile } from '../../files/read-file.js';
import type { Reporter } from '../reporter.js';
import type { InputFile } from './input-file.js';
import { mendDocument, mendText } from './mend-utf8.js';
import { type OtherFormat, otherFormatOf, SAMPLE_SIZE } from './other-formats.js';

/** What is done about input that is not perfect. */
export interface Tolerance {
  /** Go on after damage. */
  readonly skips?: boolean;
  /** Put U+FFFD for invalid UTF-8. */
  readonly replaces?: boolean;
  /** Throw only for damage that is not skipped. An empty gzip file, or one of another kind, is just reported. */
  readonly isLenient?: boolean;
}

/** Bytes of a file, or the failure that ends them. */
export type Arrival = Uint8Array | { error: unknown };

/** Even with nothing in it, a file of such a name has some bytes. */
const NEVER_EMPTY = /\.(?:gz|agz|archive)$/i;

/** The reading of one file. It words the errors, and reports to the account. */
export class Reading {
  readonly file: InputFile;
  readonly options: ReaderOptions;
  readonly tolerance: Tolerance;
  readonly reporter: Reporter;
  private readonly reader: Reader;
  private sample = Buffer.alloc(0);
  private isEmpty = true;
  private isDamaged = false;
  /** The document numbers that damage took up. */
  private bad = 0;

  constructor(file: InputFile, options: ReaderOptions, tolerance: Tolerance, reporter: Reporter) {
    this.file = file;
    this.options = options;
    this.tolerance = tolerance;
    this.reporter = reporter;
    const { skips, replaces } = tolerance;
    this.reader = new Reader({
      ...options,
      onError: skips ? (error) => this.skip(error) : undefined,
      mend: replaces ? (doc) => mendDocument(doc, this.noteReplaced) : undefined,
      inexact: reporter.account.altered,
    });
    if (this.isConverted()) reporter.account.altered.add('converted text');
  }

  private readonly noteReplaced = (): void => this.reporter.account.altered.add('replaced UTF-8');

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

  /** The file's bytes, gunzipped and mended. */
  arrivals(source: AsyncIterable<Uint8Array> = this.chunks()): AsyncIterableIterator<Arrival> {
    const { skips, replaces } = this.tolerance;
    const chunks = gunzipped(source, skips);
    return withFailure(
      replaces && !this.isConverted() ? mendText(chunks, this.noteReplaced) : chunks,
    );
  }

  private async *chunks(): AsyncIterableIterator<Uint8Array> {
    const { name, path, stdin, open } = this.file;
    const { progress } = this.reporter.listener;
    progress?.begin(name, path === undefined ? undefined : statSync(path).size);
    for await (const chunk of path === undefined ? (stdin ?? open?.() ?? []) : readFile(path)) {
      this.isEmpty &&= chunk.length === 0;
      progress?.advance(chunk.length);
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

  passOver(part: ReadPart, bytes: Uint8Array): boolean {
    return this.reader.passOver(part, bytes);
  }

  *end(): Batches {
    const { name, path = '' } = this.file;
    const { skips, isLenient } = this.tolerance;
    yield* this.worded(this.reader.end());
    const other = this.bad > 0 && this.documents() === 0 && otherFormatOf(this.sample);
    if (other && !isLenient) throw this.refusal(other);
    if (this.isEmpty && NEVER_EMPTY.test(path)) {
      const reason = 'The file has 0 bytes, so what made it failed';
      const error = inFile(name, new BSONError('truncated', reason, { skipped: 0 }));
      if (!skips && !isLenient) throw error;
      this.reporter.fault(error);
    }
    this.reporter.account.noteRead(this.file, this.documents(), this.isDamaged);
  }

  private skip(error: BSONError): void {
    const other = this.otherFormat();
    if (other?.mayHaveDocuments === false && !this.tolerance.isLenient) throw this.refusal(other);
    const isExplained = other?.showsDocuments || other?.mayHaveDocuments === false;
    this.reporter.fault(isExplained ? this.refusal(other, error) : inFile(this.file.name, error));
    this.isDamaged = true;
    if (error.documentNumber !== undefined) this.bad++;
  }

  private *worded(batches: Batches): Batches {
    try {
      yield* batches;
    } catch (error) {
      if (!(error instanceof BSONError)) throw errorIn(this.file.name, error);
      const other = this.otherFormat();
      if (other === undefined) throw inFile(this.file.name, error, this.adviceFor(error));
      const remedy = this.reporter.advice('skipBad', 'reads what follows it');
      throw this.refusal(other, error, other.showsDocuments ? remedy : '');
    }
  }

  /** Only a file that fails at its first document is taken for another kind. */
  private otherFormat(): OtherFormat | undefined {
    return this.reader.count() === 0 ? otherFormatOf(this.sample) : undefined;
  }

  /** Says what the file is, in place of what went wrong where. A program still finds the place. */
  private refusal({ message }: OtherFormat, cause?: BSONError, remedy = ''): BSONError {
    const error = inFile(this.file.name, new BSONError('invalid-bson', message), remedy);
    const isMisuse = cause?.code === 'invalid-argument' && !this.tolerance.isLenient;
    return isMisuse ? error : Object.assign(error, { ...cause });
  }

  private adviceFor({ code, flaw }: BSONError): string {
    const { skips, replaces } = this.tolerance;
    const savesNothing = flaw === 'UTF-32' || (code === 'truncated' && this.documents() === 0);
    if (skips || code === 'invalid-argument' || savesNothing) return '';
    const canReplace = flaw === 'bad bytes' && !replaces;
    const replacing = canReplace && this.reporter.nameOf('replaceInvalidUtf8');
    const more = replacing ? `, and ${replacing} keeps this one too` : '';
    return this.reporter.advice('skipBad', `saves the documents that are whole${more}`);
  }
}
