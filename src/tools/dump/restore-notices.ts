import type { Document } from '../../core/document/document.js';
import { quote } from '../../core/wire/errors/bson-error.js';
import type { Listed } from '../../stream/archive-labels.js';
import type { Reporter } from '../engine/reporter.js';
import { lastNameOf } from '../engine/selection/leaks.js';
import type { Query } from '../engine/selection/selection.js';
import { documentOf } from './catalog.js';

// What a user should know of an output before they restore it or pass it on.

/** Says so when a query changes a path that the collection's validator or a unique index depends on. */
export function tellOfConstraints(
  { name, options, indexes }: Listed,
  query: Query,
  reporter: Reporter,
): void {
  const changed = [
    ...updatedBy(query.update),
    ...(query.fields?.included ? [] : (query.fields?.paths ?? [])),
  ];
  const kept = query.fields?.included;
  const isWithin = (path: string, outer: string): boolean => `${path}.`.startsWith(`${outer}.`);
  const isChanged = (key: string): boolean =>
    changed.some((path) => isWithin(key, path) || isWithin(path, key)) ||
    kept?.every((path) => !isWithin(key, path)) === true;
  for (const index of indexes
    .map(documentOf)
    .filter((each) => each.getField('unique').trueValue())) {
    const path = index.getObjectField('key').getFieldNames().find(isChanged);
    if (path === undefined) continue;
    reporter.notice(
      `${quote(name)} has the unique index ${quote(index.getString('name', ''))} on ${quote(path)}, which is changed; mongorestore fails if values now repeat`,
    );
  }
  const names = JSON.stringify(options.validator ?? {}).split(/["$.]/);
  const path = changed.find((each) => names.includes(lastNameOf(each)));
  if (path === undefined && !(kept && names.length > 1)) return;
  reporter.notice(
    `${quote(name)} has a validator${path ? ` that names ${quote(path)}, which is changed` : ', and loses fields'}; mongorestore drops the documents that fail it, unless it gets --bypassDocumentValidation`,
  );
}

/** The paths that an update writes or takes away, without their positional parts. */
function updatedBy(update: Document | undefined): string[] {
  const operators = (update?.getFieldNames() ?? []).filter((name) => name.startsWith('$'));
  const paths = operators.flatMap((name) => update?.getObjectField(name).getFieldNames() ?? []);
  return paths.map((path) => path.replace(/\.(?:\d+|\$[^.]*)(?=\.|$)/g, ''));
}

/** Says so when a query may have left out some of a stored file's chunks. */
export function tellOfChunks(
  name: string,
  { where, skip, limit }: Query,
  matched: number,
  reporter: Reporter,
): void {
  const mayCut = where !== undefined || (skip ?? 0) > 0 || matched > (limit ?? matched);
  if (mayCut && matched > 0 && /\.chunks(?:\.bson(?:\.gz)?)?$/.test(name))
    reporter.notice(
      `${quote(name)} has the chunks of GridFS files, and leaving some out cuts those files`,
    );
}

/** For a collection that is written as something other than a dump. */
export function tellOfCredentials(name: string, reporter: Reporter): void {
  if (!/^(?:[^.]*\.\$)?admin\.system\.(?:users|keys)$/.test(name)) return;
  const pattern = name.startsWith('admin.') ? 'admin.*' : '*.$admin.*';
  const remedy = reporter.advice('exclude', `'${pattern}' leaves it out`);
  reporter.notice(
    `${quote(name)} has the server's credentials, which are now in the output${remedy}`,
  );
}
