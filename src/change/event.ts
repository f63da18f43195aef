import type { Document } from '../core/document/document.js';
import type { Timestamp } from '../core/values/timestamp.js';
import { BSONError } from '../core/wire/errors/bson-error.js';
import { type Change, type Parts, ReadChange } from './change.js';
import { updateOfEvent } from './path-diff.js';

const KINDS: Change['kind'][] = ['insert', 'update', 'replace', 'delete', 'drop', 'rename'];

class UpdateEvent extends ReadChange {
  protected override updateFor(before: Document): Document {
    return updateOfEvent(this.body, before);
  }
}

export function changeOfEvent(entry: Document, time: Timestamp): ReadChange {
  if (entry.hasField('splitEvent'))
    throw new BSONError('invalid-value', 'The event is split into fragments; join them first');
  const type = entry.getString('operationType');
  const kind = KINDS.find((each) => each === type) ?? 'other';
  const isWhole = kind === 'insert' || kind === 'replace';
  const body =
    kind === 'update'
      ? entry.getDocument('updateDescription')
      : isWhole
        ? entry.getDocument('fullDocument')
        : entry;
  const parts: Parts = {
    kind,
    collection: nameOf(entry.getObjectField('ns')),
    to: kind === 'rename' ? nameOf(entry.getDocument('to')) : undefined,
    id: entry.getObjectField('documentKey').getField('_id'),
    time,
    entry,
    body,
  };
  return kind === 'update' ? new UpdateEvent(parts) : new ReadChange(parts);
}

function nameOf(namespace: Document): string {
  return ['db', 'coll']
    .map((name) => namespace.getStringField(name))
    .filter(Boolean)
    .join('.');
}
