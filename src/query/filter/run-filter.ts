import { type AtEnd, arrayTest, type QueryPath, type Test } from '../../core/document/reach.js';
import type { Sifted } from '../../core/document/selector.js';
import * as Layout from '../../core/kernel/layout.js';
import { type Hits, KernelPlan, type Probe } from '../../core/kernel/paths.js';
import { RANK } from '../../core/order/rank.js';
import { PathPlan } from '../../core/wire/path-plan.js';
import type { Run } from '../../core/wire/run.js';
import * as Type from '../../core/wire/type-codes.js';
import { type Operand, partsOf } from '../specification.js';
import { compileFields, isOperator } from './compile.js';
import { MatchState } from './match-state.js';

/** A filter whose paths the kernel follows over a run, which leaves only the tests of their values. */
export class RunFilter extends MatchState {
  private readonly plan = new PathPlan();
  private readonly onKernel: KernelPlan;
  private readonly test: Test;
  /** With two indexes in a path, the ways through arrays can multiply, which only `onPath` guards against. */
  private hasManyWays = false;
  private hits: Hits = { base: 0, words: new Int32Array(0) };
  /** The hits of the current document. */
  private first = 0;
  private end = 0;

  constructor(fields: Operand[]) {
    super();
    this.test = compileFields(fields, {
      state: this,
      depth: 0,
      isInItem: false,
      isPositional: false,
    });
    this.onKernel = new KernelPlan(this.plan, probeOf(fields), fields.length === 1);
  }

  override fromTop(text: string, { isIndex }: QueryPath, test: Test, atEnd: AtEnd): Test {
    const path = this.plan.add(text.split('.')).end;
    const onArray = arrayTest(this, test, atEnd);
    this.hasManyWays ||= isIndex.filter(Boolean).length > 1;
    return (bytes) => {
      const { words, base } = this.hits;
      for (let hit = this.first; hit < this.end; hit += 2) {
        const found = words[hit];
        if (found >> Layout.HIT_PATH_SHIFT !== path) continue;
        const type = found & Layout.HIT_TYPE_BITS;
        const value = base + words[hit + 1];
        const hasItems = type === Type.ARRAY && (found & Layout.HIT_IS_ITEM) === 0;
        if (hasItems ? onArray(bytes, type, value) : test(bytes, type, value)) return true;
      }
      return false;
    };
  }

  sift(run: Run): Sifted | undefined {
    const hits = this.hasManyWays ? undefined : this.onKernel.find(run, true);
    if (hits === undefined) return undefined;
    this.hits = hits;
    const { bytes, starts } = run;
    const { words } = hits;
    const kept: number[] = [];
    const undone = new Set<number>();
    for (let index = 0; index < starts.length; index++) {
      const first = words[2 * index];
      if (first === Layout.DIFFERS) continue;
      const start = starts[index];
      const passes =
        first === Layout.EQUALS || this.passes(bytes, start, first, words[2 * index + 1]);
      if (passes === undefined) undone.add(start);
      if (passes !== false) kept.push(start);
    }
    return { kept, undone };
  }

  private passes(
    bytes: Uint8Array,
    start: number,
    first: number,
    end: number,
  ): boolean | undefined {
    if (first === Layout.NOT_DONE) return undefined;
    this.first = first;
    this.end = end;
    this.begin();
    try {
      return this.test(bytes, Type.DOCUMENT, start);
    } catch {
      // The filter itself meets the same error, once the documents before it have been given.
      return undefined;
    }
  }
}

/** Two values of one of these types are equal just when their bytes are. */
const BY_BYTES: readonly number[] = [
  Type.STRING,
  Type.OBJECT_ID,
  Type.INT32,
  Type.INT64,
  Type.DATE,
];
const TYPE_BITS = 32;

/**
 * The filter's first condition, if it is an equality that the kernel can test. No later one will do: a
 * document that it rejects might have been an error for an earlier one.
 */
function probeOf([first]: Operand[]): Probe | undefined {
  if (first === undefined || isOperator(first)) return undefined;
  const parts = first.type === Type.DOCUMENT ? partsOf(first) : [];
  const { bytes, type, value, end, rules } =
    parts.length === 1 && parts[0].name === '$eq' ? parts[0] : first;
  if (!BY_BYTES.includes(type) || (type === Type.STRING && rules.collator)) return undefined;
  let kin = 0;
  for (let other = 0; other < TYPE_BITS; other++) if (RANK[other] === RANK[type]) kin |= 1 << other;
  return { type, kin, value: bytes.subarray(value, end) };
}
