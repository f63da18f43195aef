import { basename, resolve } from 'node:path';
import { quote } from '../../core/wire/errors/bson-error.js';
import type { Listener } from '../engine/reporter.js';

/** The patterns of `--exclude`, in which `*` stands for any characters. */
export class Exclusions {
  /** None when there is no pattern. */
  readonly include: ((name: string) => boolean) | undefined;
  private readonly unmatched: Set<string>;

  /** @param paths The inputs. In the folder of one database, a name needs no database before it. */
  constructor(patterns: string[], paths: string[]) {
    const prefixes = ['', ...paths.map((path) => `${basename(resolve(path))}.`)];
    const tests = patterns.map(regexOf);
    const include = (name: string): boolean => {
      const names = prefixes.map((each) =>
        name.startsWith(each) ? name.slice(each.length) : name,
      );
      const found = patterns.filter((_, index) => names.some((each) => tests[index].test(each)));
      for (const pattern of found) this.unmatched.delete(pattern);
      return found.length === 0;
    };
    this.include = patterns.length > 0 ? include : undefined;
    this.unmatched = new Set(patterns);
  }

  /** A typo would leave in what was to stay out. */
  reportUnmatched(listener: Listener): void {
    for (const pattern of this.unmatched)
      listener.notice(`--exclude: no collection matches ${quote(pattern)}`);
  }
}

function regexOf(pattern: string): RegExp {
  const escaped = pattern.replace(/[\\^$.+?()[\]{}|]/g, '\\$&');
  return new RegExp(`^${escaped.replace(/\*+/g, '.*')}$`, 's');
}
