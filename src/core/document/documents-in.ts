import { atOnce } from '../wire/at-once.js';
import { BaseIterator } from '../wire/built-ins.js';
import { type Bytes, toUint8Array } from '../wire/bytes.js';
import { BSONError, movedTo } from '../wire/errors/bson-error.js';
import { checkedEnd } from '../wire/raw.js';
import { type Run, runEnd, runFrom } from '../wire/run.js';
import { Document } from './document.js';
import { checkSelection, pickedAt, projected, type SelectOptions, Selector } from './selector.js';

/**
 * The documents that lie one after another in a buffer, as in a `mongodump` file, each as an
 * unowned view. A truncated document or a damaged length throws after the documents before it.
 *
 * @example
 * for (const doc of documentsIn(readFileSync('users.bson'))) console.log(doc.get('name'));
 * documentsIn(dump, { filter: compileFilter({ age: 40 }), project: compileProjection({ name: 1 }) });
 */
export function documentsIn<T = unknown>(
  bytes: Bytes,
  options?: SelectOptions<NoInfer<T>> | number,
): IterableIterator<Document<T>>;
export function documentsIn(
  bytes: Bytes,
  options?: SelectOptions | number,
): IterableIterator<Document> {
  // `map` passes an index where the options go.
  const { filter, project } = (typeof options === 'object' && options) || {};
  checkSelection({ filter, project });
  return new DocumentWalk(toUint8Array(bytes), { filter, project });
}

export class DocumentWalk extends BaseIterator implements IterableIterator<Document> {
  private readonly bytes: Uint8Array;
  private readonly options: SelectOptions;
  private readonly selector: Selector;
  /** The next of the selector's kept documents. */
  private index = 0;
  /** Where the documents start that have not been looked at, and how many lie before them. */
  private offset = 0;
  private count = 0;

  constructor(bytes: Uint8Array, options: SelectOptions) {
    super();
    this.bytes = bytes;
    this.options = options;
    this.selector = new Selector(options);
  }

  [Symbol.iterator](): this {
    return this;
  }

  next(): IteratorResult<Document, undefined> {
    const doc = this.takeReady() ?? this.search();
    return doc === undefined ? { value: undefined, done: true } : { value: doc, done: false };
  }

  return(value?: undefined): IteratorResult<Document, undefined> {
    this.offset = this.bytes.length;
    this.selector.kept = [];
    return { value, done: true };
  }

  throw(error: unknown): never {
    this.return();
    throw error;
  }

  /** The next documents as they lie, where none of them needs a function called. They count as given. */
  takeRun(): Run | undefined {
    const { bytes, selector } = this;
    if (this.options.project !== undefined || !(selector.takesRuns || !this.options.filter))
      return undefined;
    if (this.index >= selector.kept.length && !this.lookAhead()) return undefined;
    if (!selector.isSure) return undefined;
    const starts = selector.kept.slice(this.index);
    this.index = selector.kept.length;
    return { bytes, starts };
  }

  /** The next document, if the selector has done all that it needs. */
  private takeReady(): Document | undefined {
    const { kept, isSure, picked } = this.selector;
    if (this.index >= kept.length || !isSure) return undefined;
    const doc =
      this.options.project === undefined
        ? new Document(this.bytes, kept[this.index], false)
        : pickedAt(picked, this.index);
    if (doc !== undefined) this.index++;
    return doc;
  }

  private search(): Document | undefined {
    const { selector } = this;
    try {
      for (let doc: Document | undefined; ; ) {
        if (this.index < selector.kept.length) doc = this.selectKept();
        else if (this.offset >= this.bytes.length) return undefined;
        else if (!(selector.takesRuns && this.lookAhead())) doc = this.selectAlone();
        if (doc !== undefined) return doc;
      }
    } catch (error) {
      return this.throw(error);
    }
  }

  /** False when no run starts here. */
  private lookAhead(): boolean {
    const run = runFrom(this.bytes, this.offset);
    if (run.starts.length === 0) return false;
    this.offset = runEnd(run);
    this.count += run.starts.length;
    this.index = 0;
    this.selector.lookAhead(run);
    return true;
  }

  private selectKept(): Document | undefined {
    const { selector } = this;
    const start = selector.kept[this.index];
    return this.select(start, selector.passes(start), pickedAt(selector.picked, this.index++));
  }

  private selectAlone(): Document | undefined {
    const start = this.offset;
    this.count++;
    try {
      this.offset = checkedEnd(this.bytes, start);
    } catch (error) {
      throw error instanceof BSONError ? movedTo(error, { documentNumber: this.count }) : error;
    }
    return this.select(start, false, undefined);
  }

  private select(
    start: number,
    passes: boolean,
    picked: Document | undefined,
  ): Document | undefined {
    const { filter, project } = this.options;
    const doc = new Document(this.bytes, start, false);
    if (!passes && filter !== undefined && !atOnce(filter(doc), 'filter')) return undefined;
    return project === undefined ? doc : (picked ?? projected(project, doc));
  }
}
