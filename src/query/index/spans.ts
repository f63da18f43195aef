import type { RegexParts } from '../../core/values/regex-parts.js';
import { BSONRegExp } from '../../core/values/regexp.js';
import { copyOf } from '../../core/wire/bytes.js';
import * as Type from '../../core/wire/type-codes.js';
import { operatorsIn } from '../filter/compile.js';
import { regexOf } from '../filter/regex.js';
import {
  COMPARISON,
  compareKeys,
  FieldKeys,
  isBelow,
  type KeyRange,
  overlap,
  startingWith,
} from '../sort/field-keys.js';
import type { SortField } from '../sort/key-finder.js';
import { compileSpec, type Operand, partsOf } from '../specification.js';
import { MISSING } from '../value-set.js';

// The keys of one field that one condition can match.

/** Some keys of one field. Only after a point, which is one value, can the next field be bounded. */
export interface Span extends KeyRange {
  readonly isPoint: boolean;
}

/** Sorted and separate spans; undefined for all keys. */
export type Spans = Span[] | undefined;

/** Finds the spans that hold a key of every document that a condition on this field matches. */
export class FieldSpans {
  private readonly keys: FieldKeys;
  private readonly multikey: boolean;
  /** `{ 'a.1': null }` matches `{ a: [{}, 5] }`, whose one key is 5. */
  private readonly losesNull: boolean;

  constructor({ descending, isIndex }: SortField, multikey: boolean) {
    this.keys = new FieldKeys(new Uint8Array(0), descending);
    this.multikey = multikey;
    this.losesNull = multikey && isIndex.includes(true);
  }

  /** For a value that stands alone, or in `$in` or `$all`. */
  ofValue(operand: Operand): Spans {
    if (operatorsIn(operand)) return undefined;
    return operand.type === Type.REGEX ? this.ofRegex(operand) : this.ofComparison('$eq', operand);
  }

  ofOperator(operator: Operand, siblings: Operand[]): Spans {
    const { name } = operator;
    if (COMPARISON.test(name)) return this.ofComparison(name, operator);
    if (name === '$in') return either(partsOf(operator).map((item) => this.ofValue(item)));
    if (name !== '$regex') return undefined;
    return this.ofRegex(
      operator,
      siblings.find((sibling) => sibling.name === '$options'),
    );
  }

  private ofComparison(operator: string, operand: Operand): Spans {
    const { type } = operand;
    // A filter finds undefined in a missing field, whose key is null.
    if (type === Type.UNDEFINED || (type === Type.NULL && this.losesNull)) return undefined;
    const span = { ...this.keys.matching(operator, operand), isPoint: operator === '$eq' };
    if (!this.multikey) return either([[span]]);
    // These can match an array as a whole, whose keys are those of its items.
    if (type === Type.ARRAY && operator === '$eq') {
      const [first = { ...MISSING, type: Type.UNDEFINED }] = partsOf(operand);
      return either([[span, { ...this.keys.matching('$eq', first), isPoint: true }]]);
    }
    const isOpen =
      type === Type.MIN_KEY
        ? operator.startsWith('$gt')
        : type === Type.MAX_KEY && operator.startsWith('$lt');
    return type === Type.ARRAY || isOpen ? undefined : either([[span]]);
  }

  /** A regex matches text, and also itself where it is stored. */
  private ofRegex(operand: Operand, options?: Operand): Spans {
    const regex = regexOf(operand, options);
    const values = {
      text: literalStart(regex),
      itself: new BSONRegExp(regex.pattern.split('\0')[0]),
    };
    // Without its last byte, which ends the text or the flags, a key is the start of all longer ones.
    const starts = compileSpec(values, (parts) =>
      parts.map((part) => this.keys.startOf(part)).map((key) => copyOf(key, 0, key.length - 1)),
    );
    return either([starts.map((start) => ({ ...startingWith(start), isPoint: false }))]);
  }
}

/** The keys that are in any of the lists. */
export function either(lists: Spans[]): Spans {
  return lists.includes(undefined) ? undefined : united(lists.flatMap((spans) => spans ?? []));
}

/** Sorts spans, drops the empty ones, and joins those that overlap. */
export function united(spans: Span[]): Span[] {
  const result: Span[] = [];
  const filled = spans.filter(({ gte, lt }) => isBelow(gte, lt));
  for (const span of filled.sort((a, b) => compareKeys(a.gte, b.gte))) {
    const last = result.at(-1);
    if (last === undefined || !isBelow(span.gte, last.lt)) {
      result.push(span);
      continue;
    }
    const lt = isBelow(last.lt, span.lt) ? span.lt : last.lt;
    result[result.length - 1] = { gte: last.gte, lt, isPoint: last.isPoint && span.isPoint };
  }
  return result;
}

/** The keys that are in both lists. */
export function common(a: Spans, b: Spans): Spans {
  if (a === undefined || b === undefined) return a ?? b;
  const result: Span[] = [];
  for (let i = 0, j = 0; i < a.length && j < b.length; ) {
    const { gte, lt } = overlap(a[i], b[j]);
    if (isBelow(gte, lt)) result.push({ gte, lt, isPoint: a[i].isPoint || b[j].isPoint });
    if (isBelow(a[i].lt, b[j].lt)) i++;
    else j++;
  }
  return result;
}

/** Text between `\Q` and `\E`, an escaped sign, or a character that means itself. */
const LITERAL = /\\Q(.+?)(?:\\E|$)|\\([^A-Za-z0-9])|([^\\^$.|?*+()[\]{}])/suy;
/** A quantifier that allows none of the character before it, or something that one can follow unseen. */
const MAKES_OPTIONAL = /^(?:[?*{]|\\E|\(\?#)/;

/** What every string that the regex matches starts with; '' when that cannot be told. */
function literalStart({ pattern, options }: RegexParts): string {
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
