import { Document } from '../../document/document.js';
import { compileFilter } from '../../query/filter/matcher.js';
import { compileProjection } from '../../query/project/project.js';
import { compileUpdate } from '../../query/update/update.js';
import { withId } from '../../query/with-id.js';
import { BSONError } from '../../wire/errors/bson-error.js';
import type { Writer } from '../../wire/writer.js';
import { NamedColumns } from '../output/columns.js';
import { ExactText, itemEncoder } from '../output/exact-text.js';
import { type Form, isTable } from '../output/form.js';
import { TableWriter } from '../output/table-writer.js';
import type { PathWatch } from '../path-watch.js';

/** Updates documents, picks their fields, and writes them. */
export interface PrintStep {
  readonly kind: 'print';
  readonly update?: Uint8Array;
  readonly updateWhere?: Uint8Array;
  readonly fields?: Uint8Array;
  readonly form: Form;
}

/** What a writer has to tell of its work. */
export interface Notes {
  /** The cells that were kept from being formulas. */
  readonly guarded?: number;
  /** The documents that do not read back as they were. */
  readonly inexact?: number;
}

/** An error about one document of a batch. */
export class DocumentError extends BSONError {
  readonly doc: Document;

  constructor(error: BSONError, doc: Document) {
    const { code, reason } = withId(error, doc);
    super(code, reason, error);
    this.doc = doc;
  }
}

/** Does a step, into a writer. */
export interface Maker {
  add(docs: Document[]): void;
  /** The same for valid documents that lie one after another, where that is faster. */
  addBlock?(bytes: Uint8Array): void;
  /** Says that what was written has been taken. */
  reset?(): Notes;
}

export function printing(
  step: PrintStep,
  where: Uint8Array | undefined,
  out: Writer,
  watch: PathWatch,
): Maker {
  const filter = where && Document.wrap(where);
  const only = step.updateWhere && Document.wrap(step.updateWhere);
  const needsUpdate = only && compileFilter(only);
  const update =
    step.update && compileUpdate(Document.wrap(step.update), { filter: only ?? filter });
  const pick = step.fields && compileProjection(Document.wrap(step.fields), { filter });
  const encoder = encoderOf(step.form, out);
  if (!update && !pick) return encoder;

  const changed = (doc: Document): Document => {
    try {
      const updated = update && (needsUpdate?.(doc) ?? true) ? update(doc) : doc;
      if (update) watch.see(updated);
      return pick ? pick(updated) : updated;
    } catch (error) {
      throw error instanceof BSONError ? new DocumentError(error, doc) : error;
    }
  };
  return { add: (docs) => encoder.add(docs.map(changed)), reset: () => encoder.reset?.() ?? {} };
}

function encoderOf(form: Form, out: Writer): Maker {
  const { format } = form;
  if (isTable(format)) {
    const table = new TableWriter(form, new NamedColumns(form.columns ?? []), out);
    return { add: (docs) => table.add(docs), reset: () => ({ guarded: table.reset() }) };
  }
  if (form.exactIn !== undefined) {
    const text = new ExactText(
      form.exactIn.map((each) => ({ ...form, format: each })),
      out,
    );
    return { add: (docs) => text.add(docs), reset: () => ({ inexact: text.reset() }) };
  }
  const encoder = itemEncoder({ ...form, format }, out);
  return { add: (docs) => encoder.addAll(docs), addBlock: (bytes) => encoder.addBlock(bytes) };
}
