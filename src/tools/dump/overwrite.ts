import { type BigIntStats, existsSync, fstatSync, realpathSync, statSync } from 'node:fs';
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
  const target = exactStatOf(path);
  const isTarget = (file: string | number | undefined): boolean =>
    target?.isFile() === true && isSame(target, exactStatOf(file));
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
  const folders = [dirname(real), `${dirname(real)}/..`].map(exactStatOf);
  const dump = sources.find(
    ({ name, listed }) => listed && folders.some((folder) => isSame(folder, exactStatOf(name))),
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
  const before = exactStatOf(path);
  async function dangerOf(target: string, draft: string): Promise<string | undefined> {
    const now = exactStatOf(target);
    if (overlap?.file && (now?.size !== before?.size || now?.mtimeNs !== before?.mtimeNs))
      return 'It changed while it was being read';
    if (overlap && !overlap.joins)
      return account.shortfallFor(overlap.file, reporter.nameOf('encoding'));
    // A file of just the size of an empty output, such as a table's headings, holds nothing to lose.
    if (
      account.isEmpty &&
      now?.size !== exactStatOf(draft)?.size &&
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
  const stats = exactStatOf(a);
  return stats?.isFile() === true && isSame(stats, exactStatOf(b));
}

function hasMetadata(path: string): boolean {
  const beside = metadataNameOf(path).replace(/\.gz$/, '');
  return isDataName(path) && (existsSync(beside) || existsSync(`${beside}.gz`));
}

function isLink(path: string, target: string): boolean {
  return !isSame(exactStatOf(dirname(path)), exactStatOf(dirname(target)));
}

/** In bigints, since the ids of files on NTFS pass 2^53. What cannot be looked at is reported when it is opened. */
function exactStatOf(file: string | number | undefined): BigIntStats | undefined {
  const options = { bigint: true } as const;
  try {
    return typeof file === 'number' ? fstatSync(file, options) : statSync(file ?? '', options);
  } catch {
    return undefined;
  }
}

function isSame(a: BigIntStats | undefined, b: BigIntStats | undefined): boolean {
  return a !== undefined && a.dev === b?.dev && a.ino === b.ino;
}
