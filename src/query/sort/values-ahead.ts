import { type Hits, KernelPlan, placePlainEnds } from '../../core/kernel/paths.js';
import type { PathPlan } from '../../core/wire/path-plan.js';
import type { RawDocument } from '../../core/wire/raw.js';
import { runAmong } from '../../core/wire/run.js';

/** Follows a plan through a list of documents, a run ahead of the one that is asked for. */
export class ValuesAhead {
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
