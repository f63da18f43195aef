import { type Hits, KernelPlan, placeEnds } from '../../../core/kernel/paths.js';
import { NOT_FOUND } from '../../../core/wire/lookup.js';
import { type PathNode, PathPlan } from '../../../core/wire/path-plan.js';
import type { Run } from '../../../core/wire/run.js';
import * as Type from '../../../core/wire/type-codes.js';
import type { Words } from '../words.js';

/** Finds the elements of columns that are named by paths. Arrays are entered by index only. */
export class NamedCells {
  /** The path of each column. */
  readonly paths: Int32Array;
  /** For each path, the type that was found there, or `EOO`. */
  readonly types: Uint8Array;
  /** For each path that was found, where its value starts. */
  readonly values: Int32Array;
  /** Whether a path may have led into an array, through which it reaches more. */
  hasEnteredArray = false;
  private readonly plan = new PathPlan();
  private readonly onKernel = new KernelPlan(this.plan);
  private readonly parents: PathNode[];
  private readonly hasIndex: boolean;

  constructor(headings: readonly string[]) {
    const { nodes, ends } = this.plan;
    this.paths = Int32Array.from(headings, (path) => this.plan.add(path.split('.')).end);
    this.types = new Uint8Array(ends.length);
    this.values = new Int32Array(ends.length);
    this.parents = nodes.filter(({ parent, children }) => parent && children);
    this.hasIndex = nodes.some(({ isIndex }) => isIndex);
  }

  lookAhead(run: Run): Hits | undefined {
    return this.onKernel.find(run, false);
  }

  /** @param index Which document of the run it is, whose `hits` these are. */
  find({ bytes }: Words, offset: number, hits?: Hits, index = 0): void {
    const { plan, types, values } = this;
    if (hits && placeEnds(hits, index, plan.ends)) {
      this.hasEnteredArray = this.hasIndex;
    } else {
      plan.find(bytes, offset);
      this.hasEnteredArray = this.parents.some(
        ({ at }) => at !== NOT_FOUND && bytes[at] === Type.ARRAY,
      );
    }
    for (let path = 0; path < types.length; path++) {
      const { at, value } = plan.ends[path];
      types[path] = at === NOT_FOUND ? Type.EOO : bytes[at];
      values[path] = value;
    }
  }
}
