import { withId } from '../../core/document/error-with-id.js';
import { type Hits, KernelPlan, placePlainEnds } from '../../core/kernel/paths.js';
import { PLAIN_RULES, type Rules } from '../../core/order/compare.js';
import { invertKey, writeKeyValue } from '../../core/order/key-encoding.js';
import { nearestDouble } from '../../core/order/numbers.js';
import { copyOf } from '../../core/wire/bytes.js';
import { BSONError } from '../../core/wire/errors/bson-error.js';
import { locate } from '../../core/wire/errors/locate.js';
import { FORMAT_MAX_SIZE } from '../../core/wire/limits.js';
import { NOT_FOUND } from '../../core/wire/lookup.js';
import { type PathNode, PathPlan } from '../../core/wire/path-plan.js';
import { BYTES, bytesOf, OFFSET, type RawDocument } from '../../core/wire/raw.js';
import { runAmong } from '../../core/wire/run.js';
import * as Type from '../../core/wire/type-codes.js';
import { isNumberType } from '../../core/wire/types.js';
import type { Writer } from '../../core/wire/writer.js';
import { borrowWriter, returnWriter } from '../../core/wire/writer-pool.js';
import { checkPlainPath, compileSpec, invalid, type Operand, queryPath } from '../specification.js';
import { type Key, KeyFinder, type SortField } from './key-finder.js';

/** A sort specification, which finds the values that the server's `sort()` would go by. */
export class SortSpec {
  readonly hasCollator: boolean;
  readonly fields: SortField[];
  private readonly finder: KeyFinder;
  /** Made when first needed, with the plan's node for each field. */
  private onRuns: { ahead: ValuesAhead; ends: PathNode[] } | undefined;

  /** @param rules Given for an order of documents, which with no field stays as it is. A stored key needs a field. */
  constructor(spec: object, rules?: Rules, isVersion1 = false) {
    this.fields = compileSpec(spec, (fields) => fields.map(sortField));
    if (this.fields.length === 0 && rules === undefined)
      throw new BSONError('invalid-query', 'A sort needs a field');
    this.finder = new KeyFinder(this.fields, rules ?? PLAIN_RULES, isVersion1);
    this.hasCollator = rules?.collator !== undefined;
  }

  /** Fills `key` with the document's key, and returns it. */
  find(doc: RawDocument, key: Key): Key {
    const bytes = bytesOf(doc);
    try {
      this.finder.fill(bytes, doc[OFFSET], key);
      return key;
    } catch (error) {
      throw keyError(error, doc);
    }
  }

  /** `find` for `docs[index]`, by the kernel where it can. Ask for the documents in order, from the first. */
  findAmong(docs: readonly RawDocument[], index: number, key: Key): Key {
    this.onRuns ??= this.planned();
    const { ahead, ends } = this.onRuns;
    if (!ahead.place(docs, index)) return this.find(docs[index], key);
    const bytes = docs[index][BYTES];
    for (let i = 0; i < ends.length; i++) {
      key[2 * i] = ends[i].at === NOT_FOUND ? Type.NULL : bytes[ends[i].at];
      key[2 * i + 1] = ends[i].value;
    }
    return key;
  }

  private planned(): { ahead: ValuesAhead; ends: PathNode[] } {
    const plan = new PathPlan();
    const ends = this.fields.map(({ path }) => plan.add(path.split('.')));
    return { ahead: new ValuesAhead(plan), ends };
  }

  compare(a: RawDocument, aKey: Key, b: RawDocument, bKey: Key): number {
    try {
      return this.finder.compare(a[BYTES], aKey, b[BYTES], bKey);
    } catch (error) {
      throw locate(locate(error, a[BYTES], a[OFFSET]), b[BYTES], b[OFFSET]);
    }
  }

  /** Writes a key as bytes whose plain order is that of `compare` with no collator. */
  write(out: Writer, doc: RawDocument, key: Key): void {
    try {
      for (let index = 0; index < this.fields.length; index++) {
        const start = out.position;
        writeKeyValue(out, doc[BYTES], key[2 * index], key[2 * index + 1]);
        if (this.fields[index].descending) invertKey(out, start);
      }
    } catch (error) {
      throw locate(error, doc[BYTES], doc[OFFSET]);
    }
  }

  /** `write`, into a buffer of the key's own. */
  bytesOf(doc: RawDocument, key: Key): Uint8Array {
    // A writer that an error takes out of the pool is simply replaced.
    const out = borrowWriter(FORMAT_MAX_SIZE);
    this.write(out, doc, key);
    const bytes = copyOf(out.bytes, 0, out.position);
    returnWriter(out);
    return bytes;
  }
}

function sortField(field: Operand): SortField {
  const direction = isNumberType(field.type) && nearestDouble(field.bytes, field.type, field.value);
  if (direction !== 1 && direction !== -1) throw invalid(field, 'A sort direction must be 1 or -1');
  checkPlainPath(field);
  const { names, isIndex } = queryPath(field);
  return { names, isIndex, path: field.name, descending: direction < 0 };
}

/** What to throw for an error in finding a key. A document that can have none is named by its `_id`. */
export function keyError(error: unknown, doc: RawDocument): unknown {
  const isRefusal = error instanceof BSONError && error.code === 'invalid-query';
  return isRefusal ? withId(error, doc) : locate(error, doc[BYTES], doc[OFFSET]);
}

/** Follows a plan through a list of documents, a run ahead of the one that is asked for. */
class ValuesAhead {
  private readonly plan: PathPlan;
  private readonly onKernel: KernelPlan;
  private hits: Hits | undefined;
  /** The indexes of the run's documents. */
  private first = 0;
  private end = 0;

  constructor(plan: PathPlan) {
    this.plan = plan;
    this.onKernel = new KernelPlan(plan);
  }

  /**
   * Leaves the plan's ends at their elements in `docs[index]`. False when the caller has to walk it after
   * all: the kernel declined, or a path ends in an array or goes into its items. Ask for the documents in
   * order, from the first.
   */
  place(docs: readonly RawDocument[], index: number): boolean {
    if (index === 0 || index >= this.end) {
      const run = runAmong(docs, index);
      this.hits = run && this.onKernel.find(run, false);
      this.first = index;
      this.end = index + (run?.starts.length ?? 1);
    }
    return this.hits !== undefined && placePlainEnds(this.hits, index - this.first, this.plan.ends);
  }
}
