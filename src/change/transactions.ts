import type { Document } from '../core/document/document.js';
import type { Timestamp } from '../core/values/timestamp.js';
import { valueKey } from '../query/value-key.js';
import { ordinalText } from './time.js';

// A transaction, or a large batch of writes, may be several entries with others between them:
//
//   { applyOps, partialTxn: true }   any number of these, and then
//   { applyOps, count }              which commits it; or
//   { applyOps, prepare: true }      and later { commitTransaction } or { abortTransaction }

/** The `multiOpType` of a retryable batch, whose entries are linked too, but each stand by themselves. */
const APPLIED_APART = 1;

interface Open {
  readonly parts: Document[];
  operations: number;
  /** Its first entries were before the oplog began. */
  isHeadless: boolean;
}

/** Holds the parts of each transaction until it ends. */
export class Transactions {
  private readonly open = new Map<string, Open>();

  /** The entries that take effect with this command. None when it ends a transaction whose start is missing. */
  take(entry: Document, time: Timestamp): Document[] | undefined {
    const body = entry.getDocument('o');
    const { name } = body.firstElement();
    if (name !== 'applyOps' && name !== 'commitTransaction' && name !== 'abortTransaction')
      return [entry];
    const grouping = entry.getNumber('multiOpType', undefined);
    if (grouping === APPLIED_APART) return [entry];
    const previous = entry.getTimestamp('prevOpTime.ts', undefined);
    const key = keyOf(entry, previous);
    // Any other kind of batch may be linked to an earlier write of its session, so only its count tells.
    const isLinked = grouping === undefined && previous !== undefined && !previous.isZero();
    const isHeadless = name !== 'applyOps' || isLinked;
    const open = this.open.get(key) ?? { parts: [], operations: 0, isHeadless };
    this.open.delete(key);
    if (name === 'abortTransaction') return [];
    if (name === 'applyOps') open.operations += body.getObjectField(name).nFields();
    open.isHeadless ||= body.getNumber('count', open.operations) !== open.operations;
    if (body.getBoolField('partialTxn') || body.getBoolField('prepare')) {
      open.parts.push(entry.getOwned());
      this.open.set(keyOf(entry, time), open);
      return [];
    }
    if (open.isHeadless) return undefined;
    return name === 'applyOps' ? [...open.parts, entry] : open.parts;
  }
}

/** A batch has no session, and is known by the time of its last entry so far. */
function keyOf(entry: Document, last: Timestamp | undefined): string {
  const session = entry.getField('lsid');
  if (session.eoo()) return last === undefined ? '' : ordinalText(last);
  return valueKey([session, entry.get('txnNumber') ?? null]);
}
