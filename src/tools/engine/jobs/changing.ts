import { Document } from '../../../core/document/document.js';
import { BSONError } from '../../../core/wire/errors/bson-error.js';
import { FORMAT_MAX_SIZE } from '../../../core/wire/limits.js';
import { Writer } from '../../../core/wire/writer.js';
import { compileFilter } from '../../../query/filter/matcher.js';
import { compileProjection } from '../../../query/project/project.js';
import { compileUpdate } from '../../../query/update/update.js';
import { copyProjected } from '../../../stream/blocks.js';
import { batchIn } from '../../../stream/document-stream.js';
import { compileLeaks, type Leaks } from '../selection/leaks.js';
import type { PathWatch } from '../selection/path-watch.js';
import { addBlockTo, DocumentError, type Extras, type Handler, type JobPlan } from './job.js';

export function wrapped(bytes: Uint8Array | undefined): Document | undefined {
  return bytes && Document.wrap(bytes);
}

/** Puts a job's changes in front of its handler. */
export function changing(plan: JobPlan, handler: Handler, watch: PathWatch): Handler {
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

  const leaksIn = changes.masked?.length ? compileLeaks(changes.masked) : undefined;
  let leaks: Leaks = [];
  /** For each of the last documents, where in `leaks` it counts. */
  const pending: number[][] = [];

  const count = (indexes: number[]): void => {
    for (const index of indexes) leaks[index] = (leaks[index] ?? 0) + 1;
  };

  const changed = (doc: Document): Document | undefined => {
    try {
      if (transform) return transform(doc);
      const updated = update && (needsUpdate?.(doc) ?? true) ? update(doc) : undefined;
      if (update) watch.see(updated ?? doc);
      const result = pick ? pick(updated ?? doc) : (updated ?? doc);
      if (leaksIn) pending.push(leaksIn(result, updated !== undefined));
      return result;
    } catch (error) {
      throw error instanceof BSONError ? new DocumentError(error, doc) : error;
    }
  };
  const picked = new Writer(FORMAT_MAX_SIZE);
  const pickBlock =
    pick &&
    ((block: Uint8Array, room: number): boolean => {
      picked.position = 0;
      copyProjected(picked, block, pick);
      if (leaksIn) for (const doc of batchIn(picked.written())) count(leaksIn(doc, false));
      return addBlockTo(handler, picked.written(), room);
    });
  return {
    addBlock: update || transform ? undefined : pickBlock,
    add(docs, room): number {
      pending.length = 0;
      const kept = docs.map(changed).filter((doc) => doc !== undefined);
      // A transform must see no document twice, so none is given back for lack of room.
      const taken = handler.add(kept, transform ? Number.POSITIVE_INFINITY : room);
      count(pending.slice(0, taken).flat());
      return transform ? docs.length : taken;
    },
    reset(): Extras {
      const extras = { ...handler.reset?.(), leaks };
      leaks = [];
      return extras;
    },
  };
}
