import { existsSync, fstatSync, realpathSync, type Stats, statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { BSONError } from '../../core/wire/errors/bson-error.js';
import { type InputFile, type InputSource, startOf } from '../engine/input/input-file.js';
import type { Inputs } from '../engine/input/inputs.js';
import { backUp } from '../files/backup.js';
import { isDataName, isMetadataName, metadataNameOf } from './folder.js';

// Writing over a file, which may be an input or a part of a dump.

/** How an output stands to the inputs. */
export interface Overlap {
  /** The input that it replaces; none when that is a file of theirs that is not read. */
  readonly file?: InputFile;
  /** The dump that it adds a collection to, when it replaces nothing. */
  readonly joins?: InputSource;
}

/**
 * None when the output is apart from the inputs.
 *
 * @param path Or the descriptor of standard output.
 * @param others Files that were named among the inputs, and are not read.
 */
export function overlapOf(
  path: string | number | undefined,
  { sources, reporter }: Inputs,
  others: string[],
): Overlap | undefined {
  const target = statOf(path);
  const isTarget = (file: string | number | undefined): boolean =>
    target?.isFile() === true && isSame(target, statOf(file));
  for (const { name, files } of sources) {
    const file = files.find((each) => isTarget(each.path ?? each.stdin?.fd));
    if (file && files.length > 1) {
      const reason = `The output is one collection of ${name}, and would get all of them; pick it with ${reporter.nameOf('collection')}`;
      throw new BSONError('invalid-argument', reason);
    }
    if (file) return { file };
  }
  if (typeof path !== 'string') return undefined;
  if (others.some(isTarget)) return {};
  const real = target?.isFile() ? realpathSync(path) : path;
  const folders = [dirname(real), `${dirname(real)}/..`].map(statOf);
  const dump = sources.find(
    ({ name, listed }) => listed && folders.some((folder) => isSame(folder, statOf(name))),
  );
  if (dump === undefined || !(isDataName(real) || isMetadataName(real))) return undefined;
  return target === undefined ? { joins: dump } : {};
}

/**
 * The one rule for replacing a file: when that may destroy the only copy of some documents, say why, and keep
 * the original. Call it before anything is read, and its result just before `target` is replaced.
 */
export function guardOf(
  path: string,
  overlap: Overlap | undefined,
  { reporter }: Inputs,
  backsUp: boolean,
): (target: string, draft: string) => Promise<void> {
  const { account } = reporter;
  const before = statOf(path);
  async function dangerOf(target: string, draft: string): Promise<string | undefined> {
    const now = statOf(target);
    if (overlap?.file && (now?.size !== before?.size || now?.mtimeMs !== before?.mtimeMs))
      return 'It changed while it was being read';
    if (overlap && !overlap.joins)
      return account.shortfallFor(overlap.file, reporter.nameOf('encoding'));
    // An empty output as large as the file, such as a table's headings, is this same run made again.
    if (
      account.isEmpty &&
      now?.size !== statOf(draft)?.size &&
      (await startOf(target))?.sample.length
    )
      return 'Wrote no documents in place of what it held';
    if (now?.size && hasMetadata(target))
      return 'It was a collection of a dump, which this run did not read';
    return undefined;
  }
  return async (target, draft) => {
    const danger = await dangerOf(target, draft);
    if (danger === undefined) return;
    const name = basename(path) === basename(target) && !isLink(path, target) ? path : target;
    const outcome = backsUp
      ? `The original is kept as ${name}${await backUp(target)}`
      : 'No backup is kept';
    reporter.notice(`${path}: ${danger}. ${outcome}`);
  };
}

export function isSameFile(a: string | number | undefined, b: string): boolean {
  const stats = statOf(a);
  return stats?.isFile() === true && isSame(stats, statOf(b));
}

function hasMetadata(path: string): boolean {
  const beside = metadataNameOf(path).replace(/\.gz$/, '');
  return isDataName(path) && (existsSync(beside) || existsSync(`${beside}.gz`));
}

function isLink(path: string, target: string): boolean {
  return !isSame(statOf(dirname(path)), statOf(dirname(target)));
}

/** What cannot be looked at is reported when it is opened. */
function statOf(file: string | number | undefined): Stats | undefined {
  try {
    return typeof file === 'number' ? fstatSync(file) : statSync(file ?? '');
  } catch {
    return undefined;
  }
}

function isSame(a: Stats | undefined, b: Stats | undefined): boolean {
  return a !== undefined && a.dev === b?.dev && a.ino === b.ino;
}
