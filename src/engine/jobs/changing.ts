import { Document } from '../../document/document.js';
import { compileFilter } from '../../query/filter/matcher.js';
import { compileProjection } from '../../query/project/project.js';
import { compileUpdate } from '../../query/update/update.js';
import { BSONError } from '../../wire/errors/bson-error.js';
import type { OutputFormat } from '../output/output-format.js';
import type { PathWatch } from '../selection/path-watch.js';
import { DocumentError, type Handler } from './job.js';

/** Updates documents, picks their fields, and writes them. */
export interface PrintStep {
  readonly kind: 'print';
  readonly update?: Uint8Array;
  readonly updateWhere?: Uint8Array;
  readonly fields?: Uint8Array;
  readonly form: OutputFormat;
}

/** Puts a step's update and projection in front of its writer. */
export function printing(
  step: PrintStep,
  where: Uint8Array | undefined,
  writer: Handler,
  watch: PathWatch,
  collation: Document | undefined,
): Handler {
  const filter = where && Document.wrap(where);
  const only = step.updateWhere && Document.wrap(step.updateWhere);
  const needsUpdate = only && compileFilter(only, { collation });
  const update =
    step.update && compileUpdate(Document.wrap(step.update), { filter: only ?? filter, collation });
  const pick = step.fields && compileProjection(Document.wrap(step.fields), { filter, collation });
  if (!update && !pick) return writer;

  const changed = (doc: Document): Document => {
    try {
      const updated = update && (needsUpdate?.(doc) ?? true) ? update(doc) : doc;
      if (update) watch.see(updated);
      return pick ? pick(updated) : updated;
    } catch (error) {
      throw error instanceof BSONError ? new DocumentError(error, doc) : error;
    }
  };
  return { add: (docs, room) => writer.add(docs.map(changed), room), reset: writer.reset };
}
