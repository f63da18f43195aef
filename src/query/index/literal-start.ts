import type { RegexParts } from '../../core/values/regex-parts.js';

/** Text between `\Q` and `\E`, an escaped sign, or a character that means itself. */
const LITERAL = /\\Q(.+?)(?:\\E|$)|\\([^A-Za-z0-9])|([^\\^$.|?*+()[\]{}])/suy;
/** A quantifier that allows none of the character before it, or something that one can follow unseen. */
const MAKES_OPTIONAL = /^(?:[?*{]|\\E|\(\?#)/;

/** What every string that the regex matches starts with; '' when that cannot be told. */
export function literalStart({ pattern, options }: RegexParts): string {
  const anchor = (options.includes('m') ? /^\\A/ : /^(?:\^|\\A)/).exec(pattern);
  // A `|` may start a branch with no anchor, and `\c` can hide one by taking a backslash.
  const mayBranch = /\||\\c/.test(pattern.replace(/\\[^c]/gs, ''));
  if (anchor === null || mayBranch || /[ix]/.test(options) || /\\Q\\E/.test(pattern)) return '';
  let text = '';
  let end = anchor[0].length;
  for (LITERAL.lastIndex = end; ; end = LITERAL.lastIndex) {
    const literal = LITERAL.exec(pattern);
    if (literal === null) break;
    text += literal[1] ?? literal[2] ?? literal[3];
  }
  return MAKES_OPTIONAL.test(pattern.slice(end)) ? [...text].slice(0, -1).join('') : text;
}
