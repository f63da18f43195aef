import { Document } from '../../document/document.js';
import { compileFilter } from '../../query/filter/matcher.js';
import { compileProjection } from '../../query/project/project.js';
import { compileUpdate } from '../../query/update/update.js';
import { BSONError } from '../../wire/errors/bson-error.js';
import type { PathWatch } from '../selection/path-watch.js';
import { DocumentError, type Handler, type Plan } from './job.js';

export function wrapped(bytes: Uint8Array | undefined): Document | undefined {
  return bytes && Document.wrap(bytes);
}

/** Puts a job's changes in front of its handler. */
export function changing(plan: Plan, handler: Handler, watch: PathWatch): Handler {
  const { changes = {} } = plan.job;
  const [filter, only, collation] = [plan.where, changes.updateWhere, plan.collation].map(wrapped);
  const needsUpdate = only && compileFilter(only, { collation });
  const update =
    changes.update &&
    compileUpdate(Document.wrap(changes.update), { filter: only ?? filter, collation });
  const pick =
    changes.fields && compileProjection(Document.wrap(changes.fields), { filter, collation });
  const { transform } = changes;
  if (!update && !pick && !transform) return handler;

  const changed = (doc: Document): Document | undefined => {
    try {
      if (transform) return transform(doc);
      const updated = update && (needsUpdate?.(doc) ?? true) ? update(doc) : doc;
      if (update) watch.see(updated);
      return pick ? pick(updated) : updated;
    } catch (error) {
      throw error instanceof BSONError ? new DocumentError(error, doc) : error;
    }
  };
  const add: Handler['add'] = (docs, room) => {
    const kept = docs.map(changed).filter((doc) => doc !== undefined);
    // A transform must see no document twice, so none is given back for lack of room.
    const taken = handler.add(kept, transform ? Number.POSITIVE_INFINITY : room);
    return transform ? docs.length : taken;
  };
  return { add, reset: handler.reset };
}
