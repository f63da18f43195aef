import { Builder } from '../core/document/builder.js';
import type { Document } from '../core/document/document.js';
import { type Parts, ReadChange } from './change.js';

/** No-ops, and writes to the server's own containers and keys. */
const PASSED_OVER = new Set(['n', 'ci', 'cd', 'cu', 'km']);
/** Any server may mark as migrations the copies that it makes for `convertToCapped`, or for a rename to another database. */
const COPYING = /\.tmp\w+\.(?:convertToCapped\.|renameCollection$)/;

/** What the operations of an `applyOps` take from it. */
type Inherited = Pick<Parts, 'time' | 'isMigration' | 'isUpsert'>;

/** Adds the changes of one entry, or of one operation of an `applyOps`. */
export function addChanges(changes: ReadChange[], entry: Document, outer: Inherited): void {
  const op = entry.getString('op');
  if (PASSED_OVER.has(op)) return;
  const { time } = outer;
  let body = entry.getDocument('o');
  let collection = entry.getString('ns');
  const isMigration =
    (outer.isMigration || entry.getBoolField('fromMigrate')) && !COPYING.test(collection);
  let kind: Parts['kind'] = op === 'i' ? 'insert' : op === 'd' ? 'delete' : 'other';
  let id = body.getField('_id');
  let to: string | undefined;
  let isUpsert = false;
  if (op === 'u') {
    // The server tells a replacement by its `_id`, too. Only a user's `applyOps` can leave that out.
    kind = id.eoo() && hasOperator(body) ? 'update' : 'replace';
    isUpsert = kind === 'update' && (outer.isUpsert || entry.getBoolField('b'));
    const hasId = !id.eoo();
    if (!hasId) id = entry.getElement('o2._id');
    if (!hasId && kind === 'replace' && !id.eoo())
      body = new Builder().appendElement(id).appendElements(body).obj();
  } else if (op === 'c') {
    const command = body.firstElement();
    const [database, name] = [databaseOf(collection), body.getStringField(command.name)];
    if (command.name === 'applyOps') {
      const inherited = { time, isMigration, isUpsert: upserts(body) };
      for (const each of command.embeddedObject().vals('document'))
        addChanges(changes, each, inherited);
      return;
    }
    if (command.name === 'drop') kind = 'drop';
    if (command.name === 'renameCollection') [kind, to] = ['rename', body.getString('to')];
    collection = to === undefined ? [database, name].filter(Boolean).join('.') : name;
  }
  changes.push(
    new ReadChange({ kind, collection, to, id, time, entry, body, isMigration, isUpsert }),
  );
}

function hasOperator(body: Document): boolean {
  for (const { name } of body) if (name.startsWith('$')) return true;
  return false;
}

/**
 * A user's own `applyOps` is logged as it was sent, with `$db`, and only if it worked. So where the default
 * is not to upsert, each of its updates found a document anyway.
 */
function upserts(command: Document): boolean {
  const asked = command.getField('alwaysUpsert');
  return asked.eoo() ? command.hasField('$db') : asked.trueValue();
}

export function databaseOf(name: string): string {
  return name.split('.', 1)[0];
}
