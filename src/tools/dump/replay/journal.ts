import type { ReadChange } from '../../../change/change.js';
import { errorAt } from '../../../change/time.js';
import { copyDocument } from '../../../core/codec/encode.js';
import { Document } from '../../../core/document/document.js';
import { writeKeyValue } from '../../../core/order/key-encoding.js';
import { Timestamp } from '../../../core/values/timestamp.js';
import { compareBytes, copyOf, dataViewOf } from '../../../core/wire/bytes.js';
import { valueStart } from '../../../core/wire/elements.js';
import { BSONError } from '../../../core/wire/errors/bson-error.js';
import { findField, NOT_FOUND } from '../../../core/wire/lookup.js';
import { readInt32, readInt32BigEndian, TWO_TO_32 } from '../../../core/wire/numbers.js';
import { encodeName } from '../../../core/wire/path.js';
import { PLACE } from '../../../core/wire/raw-element.js';
import { LENGTH_SIZE } from '../../../core/wire/sizes.js';
import type { Writer } from '../../../core/wire/writer.js';
import { documentStart, endKey, recordEnd } from '../../files/sort/records.js';
import { Runs } from '../../files/sort/runs.js';
import type { Order } from './definition.js';
import { Fate } from './fate.js';
import { IdSet } from './id-set.js';

// The changes to documents, and the documents that they touch, are sorted by collection and `_id`. That brings
// each document together with its changes, in their order. The outcomes are then sorted back into the
// order of the dump. Either sort goes to disk when it has to.
//
// A record's key is its collection's number, its `_id`, and a word that puts the dump's document first. After
// that come its length, its step, its place, its time and a document.

const ID = encodeName('_id');
/** `append` is an insert that always goes to the end, and `ensure` one that happens only if the document is missing. */
const STEPS = ['dumped', 'insert', 'append', 'ensure', 'replace', 'update', 'delete'];
const [STEP, PLACE_AT, TIME, BODY] = [4, 5, 13, 21];
/** New documents have places from here on, in the order of their inserts. */
const FIRST_NEW_PLACE = 2 ** 50;

/** What takes a place in a collection. No document means that the one there is gone. */
export interface Outcome {
  readonly life: number;
  /** In bytes. */
  readonly place: number;
  /** That of the dump's document there; 0 at a new place. */
  readonly size: number;
  readonly doc: Uint8Array | undefined;
}

export class Journal {
  private readonly byId: Runs;
  private readonly byPlace: Runs;
  private readonly touched = new IdSet();
  /** For a collection that is in the order of `_id`, the lowest key that was inserted. All from there on get new places. */
  private readonly lowestNew = new Map<number, Uint8Array>();
  private nextPlace = FIRST_NEW_PLACE;

  constructor(memory: number) {
    this.byId = new Runs({ memory: memory / 2 });
    this.byPlace = new Runs({ memory: memory / 2 });
  }

  addChange(life: number, change: ReadChange, order: Order): void {
    const { kind, id, body } = change;
    if (id.eoo() && kind !== 'insert')
      throw new BSONError('missing-field', 'A change names no _id');
    if (change.isUpsert) this.add(life, change, 'ensure', id.wrap(), order);
    this.add(life, change, kind === 'insert' && order === 'inserts' ? 'append' : kind, body, order);
  }

  private add(life: number, change: ReadChange, step: string, body: Document, order: Order): void {
    const { id, time } = change;
    const out = this.byId.waiting;
    const place = this.nextPlace++;
    const key = this.beginKey(life);
    if (id.eoo()) {
      // An old capped collection's documents have none, and are never changed.
      out.byte(0);
      writePlace(out, place);
    } else {
      const { bytes, value } = id[PLACE];
      this.touched.add(bytes, id.type, value);
      writeKeyValue(out, bytes, id.type, value);
    }
    const from = key + LENGTH_SIZE;
    if (order === 'id' && step === 'insert' && !this.isMoved(life, out.bytes, from, out.position))
      this.lowestNew.set(life, copyOf(out.bytes, from, out.position));
    this.endRecord(key, STEPS.indexOf(step), place, time, body);
  }

  private isMoved(life: number, key: Uint8Array, start: number, end: number): boolean {
    const lowest = this.lowestNew.get(life);
    return lowest !== undefined && compareBytes(key, start, end, lowest, 0, lowest.length) >= 0;
  }

  /** Takes the documents that start at a place of the dump, once all the changes are in. */
  addDumped(life: number, place: number, block: Uint8Array): void {
    const out = this.byId.waiting;
    const mayMove = this.lowestNew.has(life);
    for (let start = 0; start < block.length; start += readInt32(block, start)) {
      const at = findField(block, start, ID);
      if (at === NOT_FOUND) continue;
      const value = valueStart(block, at);
      const isTouched = this.touched.mayHave(block, block[at], value);
      if (!isTouched && !mayMove) continue;
      const key = this.beginKey(life);
      writeKeyValue(out, block, block[at], value);
      if (isTouched || this.isMoved(life, out.bytes, key + LENGTH_SIZE, out.position))
        this.endRecord(key, 0, place + start, Timestamp.ZERO, new Document(block, start, false));
      else out.position = key;
    }
  }

  /** Await it after each batch. */
  flush(): Promise<void> {
    return this.byId.flush();
  }

  /** By collection, and then by place. Each batch is good until the next. */
  async *outcomes(): AsyncIterableIterator<Outcome[]> {
    await this.applyAll();
    for await (const block of this.byPlace.sorted(true)) {
      const view = dataViewOf(block);
      const outcomes: Outcome[] = [];
      for (let at = 0; at < block.length; at = recordEnd(block, at)) {
        const [start, end] = [documentStart(block, at), recordEnd(block, at)];
        const place = view.getUint32(at + 8) * TWO_TO_32 + view.getUint32(at + 12);
        const doc = end - start > LENGTH_SIZE ? block.subarray(start, end) : undefined;
        outcomes.push({ life: view.getUint32(at + 4), place, size: view.getUint32(at + 16), doc });
      }
      yield outcomes;
    }
  }

  async remove(): Promise<void> {
    await Promise.all([this.byId.remove(), this.byPlace.remove()]);
  }

  private beginKey(life: number): number {
    const key = this.byId.waiting.open();
    this.byId.waiting.int32BigEndian(life);
    return key;
  }

  private endRecord(
    key: number,
    step: number,
    place: number,
    time: Timestamp,
    doc: Document,
  ): void {
    const out = this.byId.waiting;
    endKey(out, key);
    // A word of its own, so that the rest of the key is the same for all of a document's records.
    out.int32BigEndian(Math.sign(step));
    endKey(out, key);
    const start = out.open();
    out.byte(step);
    out.double(place);
    out.int32(time.i);
    out.int32(time.t);
    copyDocument(out, doc);
    out.setLength(start);
  }

  private async applyAll(): Promise<void> {
    let fate: Fate | undefined;
    for await (const shared of this.byId.sorted(true)) {
      // A document's records may go on in the next block.
      const block = copyOf(shared, 0, shared.length);
      const view = dataViewOf(block);
      for (let at = 0; at < block.length; at = recordEnd(block, at)) {
        const start = documentStart(block, at);
        const [from, to] = [at + LENGTH_SIZE, start - LENGTH_SIZE];
        if (!fate || compareBytes(block, from, to, fate.key, 0, fate.key.length) !== 0) {
          if (fate) this.addOutcomes(fate);
          fate = new Fate(block.subarray(from, to));
        }
        try {
          const place = view.getFloat64(start + PLACE_AT, true);
          fate.take(STEPS[block[start + STEP]], place, new Document(block, start + BODY, false));
        } catch (error) {
          const [i, t] = [readInt32(block, start + TIME), readInt32(block, start + TIME + 4)];
          throw errorAt(new Timestamp(i, t), error);
        }
      }
      await this.byPlace.flush();
    }
    if (fate) this.addOutcomes(fate);
    await this.byPlace.flush();
    await this.byId.remove();
  }

  private addOutcomes(fate: Fate): void {
    const { key, dumped } = fate;
    const out = this.byPlace.waiting;
    const add = (at: number, size: number, result: Document | undefined): void => {
      const start = out.open();
      out.copy(key, 0, LENGTH_SIZE);
      writePlace(out, at);
      out.int32BigEndian(size);
      endKey(out, start);
      if (result) copyDocument(out, result);
      else out.int32(LENGTH_SIZE);
    };
    const isMoved = this.isMoved(readInt32BigEndian(key, 0), key, 0, key.length);
    if (!fate.isChanged && !isMoved) return;
    const [doc, place] = [fate.document(), isMoved ? this.nextPlace++ : fate.place];
    if (doc && place >= FIRST_NEW_PLACE) add(place, 0, doc);
    for (const [at, size] of dumped) add(at, size, at === place ? doc : undefined);
  }
}

function writePlace(out: Writer, place: number): void {
  out.int32BigEndian(Math.floor(place / TWO_TO_32));
  out.int32BigEndian(place);
}
