import { dataViewOf, pooledCopyOf } from '../wire/bytes.js';
import { NOT_FOUND } from '../wire/lookup.js';
import type { PathNode, PathPlan } from '../wire/path-plan.js';
import { MIN_RUN_LENGTH, type Run, runEnd } from '../wire/run.js';
import * as Type from '../wire/type-codes.js';
import type { Writer } from '../wire/writer.js';
import * as Layout from './layout.js';
import { HIT_PATH_SHIFT, HIT_TYPE_BITS, NOT_DONE, OUTPUT, STARTS } from './layout.js';
import { Backoff, type Kernel, kernelFor } from './load.js';

const NO_WORDS = /* @__PURE__ */ new Int32Array(0);

/** What the paths of a plan reach in each document of a run. It is good until the plan's next run. */
export interface Hits {
  /** Where the run starts, which each hit counts from. */
  readonly base: number;
  /** For each document the first and the end of its hits, and then the hits that `layout.ts` describes. */
  readonly words: Int32Array;
}

/**
 * Leaves a plan's ends where its own `find` would, for one document of the run. False when that was
 * declined, or when an array without that index stopped a path.
 */
export function placeEnds(
  { words, base }: Hits,
  index: number,
  ends: readonly PathNode[],
): boolean {
  const first = words[2 * index];
  const end = words[2 * index + 1];
  if (first === NOT_DONE || end - first !== 2 * ends.length) return false;
  for (let hit = first; hit < end; hit += 2) {
    const node = ends[words[hit] >> HIT_PATH_SHIFT];
    const isMissing = (words[hit] & HIT_TYPE_BITS) === Type.EOO;
    node.value = base + words[hit + 1];
    node.at = isMissing ? NOT_FOUND : node.value - node.name.length - 1;
  }
  return true;
}

/** `placeEnds` for a sort or a count, which go into an array at a path's end. False too when there is one. */
export function placePlainEnds(hits: Hits, index: number, ends: readonly PathNode[]): boolean {
  const { words } = hits;
  for (let hit = words[2 * index]; hit >= 0 && hit < words[2 * index + 1]; hit += 2)
    if ((words[hit] & HIT_TYPE_BITS) === Type.ARRAY) return false;
  return placeEnds(hits, index, ends);
}

/** The documents that were made of a run. */
export interface Picked {
  readonly bytes: Uint8Array;
  /** For each of the run, where its document starts; `NOT_DONE` for one that was declined. */
  readonly starts: readonly number[];
  /** None was declined. */
  readonly isWhole: boolean;
}

/** A value that the kernel compares a plan's first path with, so that most documents need no hits. */
export interface Probe {
  readonly type: number;
  /** A bit for each type whose values may equal it. */
  readonly kin: number;
  readonly value: Uint8Array;
}

/** A finished plan, which the kernel follows over runs. Each call gives nothing when it declines a whole run. */
export class KernelPlan {
  private readonly plan: PathPlan;
  private readonly probe: Probe | undefined;
  private readonly isProbeAll: boolean;
  private readonly backoff = new Backoff();
  /** The probe and the plan, made at the first run; null for a plan that is too large. */
  private encoded: Uint8Array | null | undefined;
  private words = NO_WORDS;

  /** @param isProbeAll A document that has the probe's value needs no hits either. */
  constructor(plan: PathPlan, probe?: Probe, isProbeAll = false) {
    this.plan = plan;
    this.probe = probe;
    this.isProbeAll = isProbeAll;
  }

  /**
   * With `fansOut`, names go into the documents of arrays, and no path may have two indexes. Without it,
   * arrays are entered by index only, so a path has one hit at most.
   */
  find(run: Run, fansOut: boolean): Hits | undefined {
    const kernel = this.load(run);
    if (kernel === undefined) return undefined;
    const finished = kernel.calls.findPaths(run.starts.length, Number(fansOut));
    if (!this.backoff.note(finished > 0)) return undefined;
    const found = kernel.words.subarray(OUTPUT >> 2, kernel.outputEnd() >> 2);
    if (found.length > this.words.length) this.words = new Int32Array(2 * found.length);
    this.words.set(found);
    return { base: run.starts[0], words: this.words };
  }

  /**
   * Each document with only the plan's paths, or without them. `asItems` makes them the elements of an
   * array. They get memory of their own, unless they replace what `scratch` holds.
   */
  pick(run: Run, isIncluding: boolean, asItems: boolean, scratch?: Writer): Picked | undefined {
    const kernel = this.load(run);
    if (kernel === undefined) return undefined;
    const count = run.starts.length;
    const finished = kernel.calls.pickPaths(count, Number(isIncluding), Number(asItems));
    if (!this.backoff.note(finished > 0)) return undefined;
    const { heap, words } = kernel;
    const starts = new Array<number>(count);
    for (let i = 0; i < count; i++) starts[i] = words[(STARTS >> 2) + i];
    if (scratch) scratch.position = 0;
    scratch?.copy(heap, OUTPUT, kernel.outputEnd());
    const bytes = scratch?.written() ?? pooledCopyOf(heap, OUTPUT, kernel.outputEnd());
    return { bytes, starts, isWhole: finished === count };
  }

  /** The kernel, with the run, the places of its documents, and the plan. */
  private load(run: Run): Kernel | undefined {
    const { starts } = run;
    const kernel = starts.length >= MIN_RUN_LENGTH && kernelFor(runEnd(run) - starts[0]);
    if (!kernel || !this.backoff.isDue()) return undefined;
    if (this.encoded === undefined) this.encoded = this.encode();
    if (this.encoded === null) return undefined;
    const { heap, words } = kernel;
    const base = starts[0];
    kernel.take(run.bytes, base, runEnd(run));
    heap.set(this.encoded, Layout.PROBE);
    for (let i = 0; i < starts.length; i++) words[(STARTS >> 2) + i] = starts[i] - base;
    return kernel;
  }

  private encode(): Uint8Array | null {
    const { plan, probe } = this;
    const size = plan.nodes.reduce((sum, { name }) => sum + Layout.NODE_SIZE + name.length, 0);
    if (plan.ends.length > Layout.MAX_PATHS || size > Layout.PLAN_SIZE) return null;
    const bytes = new Uint8Array(Layout.PLAN - Layout.PROBE + size);
    encodeNodes(plan, bytes.subarray(Layout.PLAN - Layout.PROBE));
    if (probe === undefined || probe.value.length > Layout.MAX_PROBE_SIZE) return bytes;
    const view = dataViewOf(bytes);
    view.setInt32(Layout.PROBE_TYPE, probe.type, true);
    view.setInt32(Layout.PROBE_KIN, probe.kin, true);
    view.setInt32(Layout.PROBE_IS_ALL, Number(this.isProbeAll), true);
    view.setInt32(Layout.PROBE_SIZE, probe.value.length, true);
    bytes.set(probe.value, Layout.PROBE_VALUE);
    return bytes;
  }
}

/** The nodes level by level, so that each one's children lie side by side, and then their names. */
function encodeNodes({ root, nodes }: PathPlan, bytes: Uint8Array): void {
  let name = nodes.length * Layout.NODE_SIZE;
  const view = dataViewOf(bytes);
  const through = pathsThrough(nodes);
  const inOrder = [root];
  for (const [index, node] of inOrder.entries()) {
    const children = node.children?.values ?? [];
    const at = index * Layout.NODE_SIZE;
    const put = (field: number, value: number): void => view.setInt32(at + field, value, true);
    const putPaths = (field: number, ofNodes: PathNode[]): void =>
      view.setBigUint64(
        at + field,
        ofNodes.reduce((bits, each) => bits | through[each.number], 0n),
        true,
      );
    put(Layout.NODE_NAME, Layout.PLAN + name);
    put(Layout.NODE_NAME_SIZE, node.name.length);
    put(Layout.NODE_CHILDREN, Layout.PLAN + inOrder.length * Layout.NODE_SIZE);
    put(Layout.NODE_CHILDREN_END, Layout.PLAN + inOrder.push(...children) * Layout.NODE_SIZE);
    put(
      Layout.NODE_SIZES_BELOW,
      children.reduce((bits, each) => bits | (1 << each.name.length), 0),
    );
    put(Layout.NODE_PATH, node.end);
    putPaths(Layout.NODE_PATHS, [node]);
    putPaths(Layout.NODE_PATHS_BELOW, children);
    putPaths(
      Layout.NODE_INDEXED_PATHS,
      children.filter(({ isIndex }) => isIndex),
    );
    // Its marks become zeros, and no field's name has two of those.
    for (const byte of node.name) bytes[name++] = Math.max(byte, 0);
  }
}

/** For each node, the bits of the paths that reach it. */
function pathsThrough(nodes: readonly PathNode[]): bigint[] {
  const through = nodes.map(({ end }) => (end === NOT_FOUND ? 0n : 1n << BigInt(end)));
  for (const { parent, number } of nodes.toReversed())
    if (parent) through[parent.number] |= through[number];
  return through;
}
