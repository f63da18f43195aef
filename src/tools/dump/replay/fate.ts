import { DiffTree } from '../../../change/diff-tree.js';
import { diffIn, stored, updated } from '../../../change/writes.js';
import type { Document } from '../../../core/document/document.js';

/** From this size on, writing a document anew for each update costs more than joining the updates first. */
const LARGE_DOCUMENT = 2048;

/** What becomes of one document, as its records are taken in order. */
export class Fate {
  readonly key: Uint8Array;
  place = 0;
  /** Where the dump has it. It may have met a document twice, if that was deleted and inserted meanwhile. */
  readonly dumped: [place: number, size: number][] = [];
  isChanged = false;
  private doc: Document | undefined = undefined;
  /** Updates that are joined, and not applied yet. */
  private pending: DiffTree | undefined = undefined;

  constructor(key: Uint8Array) {
    this.key = key;
  }

  take(step: string, place: number, body: Document): void {
    if (step === 'dumped') this.dumped.push([place, body.objsize()]);
    else this.isChanged = true;
    if (step === 'ensure' && this.doc !== undefined) return;
    if (this.doc === undefined || step === 'append') this.place = place;
    if (step === 'update') {
      this.update(body);
    } else {
      this.pending = undefined;
      this.doc = step === 'dumped' ? body : step === 'delete' ? undefined : stored(body);
    }
  }

  document(): Document | undefined {
    if (this.doc && this.pending) this.doc = updated(this.doc, this.pending.toUpdate());
    this.pending = undefined;
    return this.doc;
  }

  private update(update: Document): void {
    if (this.doc === undefined) return;
    const diff = this.doc.objsize() >= LARGE_DOCUMENT ? diffIn(update) : undefined;
    const sets = diff && DiffTree.ofSets(update.getDocument(diff.name));
    if (sets && this.pending?.canAbsorb(sets)) {
      this.pending.absorb(sets);
      return;
    }
    const before = this.document();
    if (sets) this.pending = sets;
    else this.doc = before && updated(before, update);
  }
}
