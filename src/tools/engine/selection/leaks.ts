import type { Document } from '../../../core/document/document.js';
import type { Element } from '../../../core/document/element.js';
import { quote } from '../../../core/wire/errors/bson-error.js';
import { asBuffer } from '../../../core/wire/runtime.js';
import * as Type from '../../../core/wire/type-codes.js';
import { countOf } from '../../../stream/counts.js';
import type { Reporter } from '../reporter.js';

// A value that was asked to go can stay: in an array that `$unset` does not enter, or in a document that
// keeps the values of others under paths of its own.

/** The paths that a query takes away or writes over. */
export interface Masked {
  readonly path: string;
  readonly by: '$unset' | '$set' | 'fields';
}

/** For each masked path, how many documents keep a value there, and then how many may carry one. */
export type Leaks = number[];

/** An index or a positional operator. */
const ITEM = /^(?:\d+|\$(?:\[\w*\])?)$/;

export function maskedBy(update: Document | undefined, fields: Document | undefined): Masked[] {
  const updated = (['$unset', '$set'] as const).flatMap((by) =>
    (update?.getObjectField(by).getFieldNames() ?? []).map((path) => ({ path, by })),
  );
  const dropped = (fields?.elems() ?? []).filter(
    (each) => !each.trueValue() && each.name !== '_id',
  );
  return [...updated, ...dropped.map(({ name }): Masked => ({ path: name, by: 'fields' }))];
}

/** Gives the indexes in `Leaks` at which a document counts, once it has been changed. */
export function compileLeaks(masked: Masked[]): (doc: Document, wasUpdated: boolean) => number[] {
  const names = masked.map(({ path }) => lastNameOf(path));
  // Only some items are asked to go by `$` or `$[name]`.
  const unset = masked.map(
    ({ path, by }) => by === '$unset' && !/\.\$(?!\[\])/.test(path) && path.split('.'),
  );
  return (doc, wasUpdated) => {
    const found: number[] = [];
    const carried = isCarrier(doc) ? asBuffer(doc.objdata()) : undefined;
    for (const [index, parts] of unset.entries()) {
      if (parts && wasUpdated && hasValue(doc, parts)) found.push(2 * index);
      else if (carried?.includes(names[index])) found.push(2 * index + 1);
    }
    return found;
  };
}

export function lastNameOf(path: string): string {
  return path.split('.').findLast((part) => !ITEM.test(part)) ?? path;
}

export function isOplogEntry(doc: Document): boolean {
  return doc.hasField('op') && doc.hasField('ns') && doc.hasField('o');
}

function isCarrier(doc: Document): boolean {
  const isBucket = doc.hasField('control') && doc.hasField('data');
  return isBucket || isOplogEntry(doc) || doc.hasField('documentKey');
}

/** By any reading of the path: through arrays at any depth, or with a name that has dots in it. */
function hasValue(doc: Document, parts: string[]): boolean {
  const named = parts[0] === '$[]' ? parts.slice(1) : parts;
  return named.some((_, at) =>
    isValueAt(doc.getField(named.slice(0, at + 1).join('.')), named.slice(at + 1)),
  );
}

function isValueAt(element: Element, rest: string[]): boolean {
  if (rest.length === 0) return !element.eoo() && element.type !== Type.NULL;
  if (element.type === Type.DOCUMENT) return hasValue(element.embeddedObject(), rest);
  if (element.type !== Type.ARRAY) return false;
  const items = element.embeddedObject().elems();
  return items.some((item) =>
    isValueAt(item, rest[0] === '$[]' || rest[0] === item.name ? rest.slice(1) : rest),
  );
}

export function reportLeaks(masked: Masked[], leaks: Leaks, reporter: Reporter): void {
  for (const [index, { path, by }] of masked.entries()) {
    const [kept, carried] = leaks.slice(2 * index);
    const option = reporter.nameOf(by === 'fields' ? by : 'update');
    const remedy = `${reporter.nameOf('fields')} -${path.replaceAll('.$[]', '')} goes through arrays`;
    if (kept)
      reporter.notice(
        `${option}: a value stays at ${quote(path)} in ${countOf(kept, 'document')}; ${remedy}`,
      );
    if (!carried) continue;
    reporter.notice(
      `${option}: ${quote(path)} may stay, under another path, in ${countOf(carried, 'document')} of an oplog, a change stream or a time series`,
    );
  }
}
