import { type Collator, PLAIN_RULES, type Rules } from '../core/order/compare.js';
import { atOnce } from '../core/wire/at-once.js';
import { readBoolean } from '../core/wire/elements.js';
import { BSONError, expected, quote } from '../core/wire/errors/bson-error.js';
import { readString } from '../core/wire/text/read-text.js';
import * as Type from '../core/wire/type-codes.js';
import { compileSpec, invalid, type Operand, partsOf, wholeNumberOf } from './specification.js';

/** A language's rules for comparing strings, in the server's words. */
export interface Collation {
  /** Such as `'en'`, `'sv'` or `'de@collation=phonebook'`. `'simple'` compares bytes. */
  locale: string;
  /** 1 compares letters, 2 accents too, and 3 case too. Default: 3. */
  strength?: number;
  /** With strength 1, also compare case. */
  caseLevel?: boolean;
  /** `'upper'`, `'lower'` or `'off'`. */
  caseFirst?: string;
  /** Compare digits as numbers, so that `'10'` is above `'2'`. */
  numericOrdering?: boolean;
  /** `'shifted'` ignores spaces and punctuation, and `'non-ignorable'` does not. */
  alternate?: string;
  maxVariable?: string;
  backwards?: boolean;
  normalization?: boolean;
  version?: string;
}

/** The option of all that compares strings. */
export interface CollationOptions {
  /** Compare strings by a language's rules, not by their bytes. It may be a `Document`, as in a dump's metadata. */
  collation?: Collation | object;
}

const FIELDS = new Set([
  ...['locale', 'strength', 'caseLevel', 'caseFirst', 'numericOrdering', 'alternate'],
  ...['maxVariable', 'backwards', 'normalization', 'version'],
]);
const SENSITIVITIES = ['base', 'accent', 'variant'] as const;
/** The variants whose name in a language tag is not the server's. */
const VARIANTS = new Map([
  ['phonebook', 'phonebk'],
  ['traditional', 'trad'],
  ['dictionary', 'dict'],
  ['gb2312han', 'gb2312'],
]);
/** The one locale that compares accents from the end of a word. */
const BACKWARDS_LOCALE = 'fr-CA';

/** How to compare values, by the options of a filter, sort or update. */
export function rulesOf(options: (CollationOptions & { collator?: Collator }) | undefined): Rules {
  const { collation, collator: given } = options ?? {};
  if (given !== undefined && typeof given?.compare !== 'function')
    throw expected('invalid-argument', 'an Intl.Collator', given);
  if (given !== undefined && collation !== undefined)
    throw new BSONError('invalid-argument', 'Give a collation or a collator, not both');
  const collator =
    collation === undefined
      ? given && answering(given)
      : compileSpec({ collation }, ([spec]) => collatorOf(spec));
  return collator === undefined ? PLAIN_RULES : { ...PLAIN_RULES, collator };
}

function answering(collator: Collator): Collator {
  return { compare: (a, b) => atOnce(collator.compare(a, b), 'The collator') };
}

function collatorOf(spec: Operand): Collator | undefined {
  if (spec.type !== Type.DOCUMENT) throw invalid(spec, 'A collation is a document, with a locale');
  const fields = new Map(partsOf(spec).map((field) => [field.name, field]));
  for (const field of fields.values())
    if (!FIELDS.has(field.name)) throw invalid(field, `A collation has no ${quote(field.name)}`);
  const locale = fields.get('locale');
  if (locale === undefined) throw invalid(spec, 'A collation needs a locale');
  if (textOf(locale) !== 'simple') return languageCollator(spec, locale, fields);
  if (fields.size > 1) throw invalid(locale, 'The locale "simple" takes no other option');
  return undefined;
}

function languageCollator(spec: Operand, locale: Operand, fields: Map<string, Operand>): Collator {
  const field = (name: string): Operand => fields.get(name) ?? spec;
  const flag = (name: string): boolean | undefined => flagOf(fields.get(name));
  const word = <T>(name: string, words: Record<string, T>): T | undefined =>
    fields.has(name) ? choiceOf(field(name), words) : undefined;

  const strength = fields.has('strength') ? wholeNumberOf(field('strength'), 'strength') : 3;
  if (strength < 1 || strength > 5) throw invalid(field('strength'), 'strength is from 1 to 5');
  if (strength > SENSITIVITIES.length) throw unsayable(field('strength'), 'a strength above 3');
  if (flag('caseLevel') && strength > 1)
    throw unsayable(field('caseLevel'), 'caseLevel with a strength above 1');
  // `Intl.Collator` always normalizes, which changes nothing for text that is normalized already.
  flag('normalization');

  const ignorePunctuation = word('alternate', { shifted: true, 'non-ignorable': false });
  const collator = collatorFor(locale, {
    sensitivity: flag('caseLevel') ? 'case' : SENSITIVITIES[strength - 1],
    caseFirst: word('caseFirst', { upper: 'upper', lower: 'lower', off: 'false' } as const),
    numeric: flag('numericOrdering'),
    ignorePunctuation,
  });
  const made = collator.resolvedOptions();
  if (made.ignorePunctuation !== (ignorePunctuation ?? made.ignorePunctuation))
    throw unsayable(field('alternate'), 'this alternate in this locale');
  if (word('maxVariable', { punct: false, space: true }) && made.ignorePunctuation)
    throw unsayable(field('maxVariable'), 'ignoring spaces but not punctuation');
  const isBackwards = made.locale.startsWith(BACKWARDS_LOCALE);
  if (isBackwards !== (flag('backwards') ?? isBackwards))
    throw unsayable(field('backwards'), 'this direction of accents in this locale');
  return collator;
}

/** `Intl.Collator` falls back on another locale without a word, so what it made is checked. */
function collatorFor(locale: Operand, options: Intl.CollatorOptions): Intl.Collator {
  const name = textOf(locale);
  const [, language, variant] =
    /^([a-z]{2,3}(?:_[A-Z][a-z]{3})?(?:_[A-Z]{2})?)(?:@collation=([a-z\d]{3,12}))?$/.exec(name) ??
    [];
  const tag = language?.replaceAll('_', '-');
  const isKnown = tag !== undefined && Intl.Collator.supportedLocalesOf(tag).length > 0;
  const isDefault = variant === undefined || variant === 'search';
  const kind = isDefault ? undefined : (VARIANTS.get(variant) ?? variant.slice(0, 8));
  const usage = variant === 'search' ? 'search' : 'sort';
  const collator =
    isKnown && new Intl.Collator(kind ? `${tag}-u-co-${kind}` : tag, { ...options, usage });
  if (collator && (isDefault || collator.resolvedOptions().collation === kind)) return collator;
  throw unsayable(locale, `the locale ${quote(name)}`);
}

function unsayable(field: Operand, what: string): BSONError {
  return invalid(field, `Intl.Collator, by which strings are compared here, does not have ${what}`);
}

function textOf(field: Operand): string {
  if (field.type !== Type.STRING) throw invalid(field, `${field.name} needs a string`);
  return readString(field.bytes, field.value);
}

function flagOf(field: Operand | undefined): boolean | undefined {
  if (field === undefined) return undefined;
  if (field.type !== Type.BOOLEAN) throw invalid(field, `${field.name} needs true or false`);
  return readBoolean(field.bytes, field.value);
}

function choiceOf<T>(field: Operand, words: Record<string, T>): T {
  const word = textOf(field);
  if (Object.hasOwn(words, word)) return words[word];
  throw invalid(field, `${field.name} is one of ${Object.keys(words).map(quote).join(', ')}`);
}
