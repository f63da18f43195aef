import { Builder } from '../core/document/builder.js';
import type { Document } from '../core/document/document.js';
import type { ReadChange } from './change.js';
import { ordinalText } from './time.js';

/** A change as one document, for a person who is looking for it. */
export function summaryOf({ time, kind, collection, to, id, body }: ReadChange): Document {
  const line = new Builder()
    .appendDate('time', 1000 * time.t)
    .appendString('limit', ordinalText(time))
    .appendString('kind', kind)
    .appendString('collection', collection);
  if (!id.eoo()) line.appendElement(id);
  if (to !== undefined) line.appendString('to', to);
  if (kind === 'insert' || kind === 'replace') line.appendDocument('document', body);
  if (kind === 'update') line.appendDocument('update', body.getDocument('diff', body));
  if (kind === 'other') line.appendDocument('command', body);
  return line.obj();
}
