import { Document } from '../core/document/document.js';
import { DocumentWalk } from '../core/document/documents-in.js';
import { type PickRun, pickedAt, projected, RUN_PROJECTIONS } from '../core/document/selector.js';
import { ArrayPrinter } from '../core/json/print/array-printer.js';
import type { Style } from '../core/json/print/style.js';
import { bytesOf, OFFSET } from '../core/wire/raw.js';
import { frameEnd, MIN_RUN_LENGTH, RUN_SIZE, type Run, runAmong } from '../core/wire/run.js';
import { borrowWriter, returnWriter } from '../core/wire/writer-pool.js';

/** An `ArrayPrinter` for what `project` makes of each document. A compiled one is given runs of them. */
export class ProjectingPrinter {
  private readonly printer: ArrayPrinter;
  private readonly project: (doc: Document) => Document;
  private readonly pick: PickRun | undefined;
  /** Copies of the documents that wait, since their own bytes may be reused. */
  private readonly run = borrowWriter();
  private readonly scratch = borrowWriter();
  private starts: number[] = [];

  constructor(style: Style, project: (doc: Document) => Document) {
    this.printer = new ArrayPrinter(style);
    this.project = project;
    this.pick = RUN_PROJECTIONS.get(project);
  }

  /** Documents that lie in a run already need no copy. Any other iterable may reuse its bytes. */
  addAll(docs: Iterable<Document>): void {
    if (this.pick && docs instanceof DocumentWalk) this.addWalk(docs);
    else if (this.pick && Array.isArray(docs)) this.addArray(docs);
    else for (const doc of docs) this.add(doc);
  }

  private addWalk(walk: DocumentWalk): void {
    for (;;) {
      for (let run = walk.takeRun(); run !== undefined; run = walk.takeRun()) this.addRun(run);
      const { value } = walk.next();
      if (value === undefined) return;
      this.add(value);
    }
  }

  private addArray(docs: Document[]): void {
    for (let index = 0; index < docs.length; ) {
      const run = runAmong(docs, index);
      const end = index + (run?.starts.length ?? 1);
      if (run !== undefined && run.starts.length >= MIN_RUN_LENGTH) this.addRun(run);
      else for (; index < end; index++) this.add(docs[index]);
      index = end;
    }
  }

  private add(doc: Document): void {
    const { run } = this;
    const bytes = bytesOf(doc);
    const start = doc[OFFSET];
    const end = this.pick ? frameEnd(bytes, start, Math.min(start + RUN_SIZE, bytes.length)) : 0;
    if (end === 0 || run.position + end - start > RUN_SIZE) this.flush();
    if (end === 0) {
      this.addAlone(doc);
    } else {
      this.starts.push(run.position);
      run.copy(bytes, start, end);
    }
  }

  end(): Uint8Array {
    this.flush();
    returnWriter(this.run);
    returnWriter(this.scratch);
    return this.printer.end();
  }

  private flush(): void {
    const { starts } = this;
    if (starts.length === 0) return;
    this.starts = [];
    this.run.position = 0;
    this.addRun({ bytes: this.run.bytes, starts });
  }

  private addRun(run: Run): void {
    const { printer } = this;
    const { bytes, starts } = run;
    this.flush();
    const picked = this.pick?.(run, true, this.scratch);
    if (picked?.isWhole) {
      printer.addItems(picked.bytes, starts.length);
      return;
    }
    for (const [index, start] of starts.entries()) {
      const doc = pickedAt(picked, index);
      if (doc === undefined) this.addAlone(new Document(bytes, start, false));
      else printer.add(doc);
    }
  }

  private addAlone(doc: Document): void {
    let result: Document;
    try {
      result = projected(this.project, doc);
    } catch (error) {
      // Damage in an earlier document comes first.
      this.printer.flush();
      throw error;
    }
    this.printer.add(result);
  }
}
