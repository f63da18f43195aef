import type { ReadChange } from '../../../change/change.js';
import { errorAt } from '../../../change/time.js';
import { stored, updated } from '../../../change/writes.js';
import { copyDocument } from '../../../core/codec/encode.js';
import { Document } from '../../../core/document/document.js';
import { writeKeyValue } from '../../../core/order/key-encoding.js';
import { Timestamp } from '../../../core/values/timestamp.js';
import { compareBytes, copyOf, dataViewOf } from '../../../core/wire/bytes.js';
import { valueStart } from '../../../core/wire/elements.js';
import { BSONError } from '../../../core/wire/errors/bson-error.js';
import { FORMAT_MAX_SIZE } from '../../../core/wire/limits.js';
import { findField, NOT_FOUND } from '../../../core/wire/lookup.js';
import { readInt32, TWO_TO_32 } from '../../../core/wire/numbers.js';
import { encodeName } from '../../../core/wire/path.js';
import { PLACE } from '../../../core/wire/raw-element.js';
import { LENGTH_SIZE } from '../../../core/wire/sizes.js';
import { Writer } from '../../../core/wire/writer.js';
import { documentStart, endKey, recordEnd } from '../../files/sort/records.js';
import { Runs } from '../../files/sort/runs.js';
import { IdSet } from './id-set.js';

// The changes to documents, and the documents that they touch, are sorted by collection and `_id`. That brings
// each document together with its changes, in their order. The outcomes are then sorted back into the
// order of the dump. Either sort goes to disk when it has to.
//
// A record's key is its collection's number, its `_id`, and a word that puts the dump's document first. After
// that come its length, its step, its place, its time and a document.

const ID = encodeName('_id');
const STEPS = ['dumped', 'insert', 'replace', 'update', 'delete'];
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

/** A document while its changes are applied. */
interface State {
  readonly key: Uint8Array;
  doc: Document | undefined;
  place: number;
  /** Where the dump has it. It may have met a document twice, if that was deleted and inserted meanwhile. */
  readonly dumped: [place: number, size: number][];
  isChanged: boolean;
}

export class Journal {
  private readonly byId: Runs;
  private readonly byPlace: Runs;
  private readonly out = new Writer(FORMAT_MAX_SIZE);
  private readonly touched = new IdSet();
  private nextPlace = FIRST_NEW_PLACE;

  constructor(memory: number) {
    this.byId = new Runs({ memory: memory / 2 });
    this.byPlace = new Runs({ memory: memory / 2 });
  }

  addChange(life: number, { kind, id, body, time }: ReadChange): void {
    if (id.eoo() && kind !== 'insert')
      throw new BSONError('missing-field', 'A change names no _id');
    const { out } = this;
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
    this.endRecord(key, STEPS.indexOf(kind), place, time, body);
  }

  /** Takes the documents that start at a place of the dump, once all the changes are in. */
  addDumped(life: number, place: number, block: Uint8Array): void {
    for (let start = 0; start < block.length; start += readInt32(block, start)) {
      const at = findField(block, start, ID);
      if (at === NOT_FOUND) continue;
      const value = valueStart(block, at);
      if (!this.touched.mayHave(block, block[at], value)) continue;
      const key = this.beginKey(life);
      writeKeyValue(this.out, block, block[at], value);
      this.endRecord(key, 0, place + start, Timestamp.ZERO, new Document(block, start, false));
    }
  }

  /** Await it after each batch. */
  flush(runs = this.byId): Promise<void> {
    const records = this.out.written();
    this.out.position = 0;
    return runs.add(records);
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
    const key = this.out.open();
    this.out.int32BigEndian(life);
    return key;
  }

  private endRecord(
    key: number,
    step: number,
    place: number,
    time: Timestamp,
    doc: Document,
  ): void {
    const { out } = this;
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
    let state: State | undefined;
    for await (const shared of this.byId.sorted(true)) {
      // A document's records may go on in the next block.
      const block = copyOf(shared, 0, shared.length);
      const view = dataViewOf(block);
      for (let at = 0; at < block.length; at = recordEnd(block, at)) {
        const start = documentStart(block, at);
        const [from, to] = [at + LENGTH_SIZE, start - LENGTH_SIZE];
        if (!state || compareBytes(block, from, to, state.key, 0, state.key.length) !== 0) {
          if (state) this.addOutcomes(state);
          state = {
            key: block.subarray(from, to),
            doc: undefined,
            place: 0,
            dumped: [],
            isChanged: false,
          };
        }
        try {
          apply(
            state,
            STEPS[block[start + STEP]],
            view.getFloat64(start + PLACE_AT, true),
            new Document(block, start + BODY, false),
          );
        } catch (error) {
          throw errorAt(
            new Timestamp(readInt32(block, start + TIME), readInt32(block, start + TIME + 4)),
            error,
          );
        }
      }
      await this.flush(this.byPlace);
    }
    if (state) this.addOutcomes(state);
    await this.flush(this.byPlace);
    await this.byId.remove();
  }

  private addOutcomes({ key, doc, place, dumped, isChanged }: State): void {
    const { out } = this;
    const add = (at: number, size: number, result: Document | undefined): void => {
      const start = out.open();
      out.copy(key, 0, LENGTH_SIZE);
      writePlace(out, at);
      out.int32BigEndian(size);
      endKey(out, start);
      if (result) copyDocument(out, result);
      else out.int32(LENGTH_SIZE);
    };
    if (!isChanged) return;
    if (doc && place >= FIRST_NEW_PLACE) add(place, 0, doc);
    for (const [at, size] of dumped) add(at, size, at === place ? doc : undefined);
  }
}

function apply(state: State, step: string, place: number, body: Document): void {
  const { doc } = state;
  if (step === 'dumped') state.dumped.push([place, body.objsize()]);
  else state.isChanged = true;
  if (doc === undefined) state.place = place;
  if (step === 'update') state.doc = doc && updated(doc, body);
  else state.doc = step === 'dumped' ? body : step === 'delete' ? undefined : stored(body);
}

function writePlace(out: Writer, place: number): void {
  out.int32BigEndian(Math.floor(place / TWO_TO_32));
  out.int32BigEndian(place);
}
