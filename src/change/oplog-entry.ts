import type { Document } from '../core/document/document.js';
import type { Timestamp } from '../core/values/timestamp.js';
import { type Change, ReadChange } from './change.js';

/** Adds the changes of one entry, or of one operation of an `applyOps`. A no-op has none. */
export function addChanges(changes: ReadChange[], entry: Document, time: Timestamp): void {
  const op = entry.getString('op');
  if (op === 'n') return;
  const body = entry.getDocument('o');
  let collection = entry.getString('ns');
  let kind: Change['kind'] = op === 'i' ? 'insert' : op === 'd' ? 'delete' : 'other';
  let id = body.getField('_id');
  let to: string | undefined;
  if (op === 'u') {
    // The server tells a replacement by its `_id`, too.
    kind = id.eoo() ? 'update' : 'replace';
    if (id.eoo()) id = entry.getElement('o2._id');
  } else if (op === 'c') {
    const command = body.firstElement();
    const [database, name] = [databaseOf(collection), body.getStringField(command.name)];
    if (command.name === 'applyOps') {
      for (const each of command.embeddedObject().vals('document')) addChanges(changes, each, time);
      return;
    }
    if (command.name === 'drop') kind = 'drop';
    if (command.name === 'renameCollection') [kind, to] = ['rename', body.getString('to')];
    collection = to === undefined ? [database, name].filter(Boolean).join('.') : name;
  }
  changes.push(new ReadChange({ kind, collection, to, id, time, entry, body }));
}

export function databaseOf(name: string): string {
  return name.split('.', 1)[0];
}
