import { expect, test } from 'vitest';
import { compileFilter, Document } from '../../src/index.js';
import { errorOf } from '../support/errors.js';

const r = String.raw;

function matcher($regex, $options = '') {
  const isMatch = compileFilter({ a: { $regex, $options } });
  return (a) => isMatch(Document.from({ a }));
}

function expectAnswers(pattern, flags, yes, no) {
  expect([...yes, ...no].filter(matcher(pattern, flags))).toEqual(yes);
}

// PCRE2 10.42 gives these answers.
test.each([
  [r`^\p{Katakana}+$`, '', ['コーヒー'], ['こ']],
  [r`\p{sc:Katakana}`, '', ['コ'], ['ー']],
  [r`\p{scx=Hira}\p{Common}\p{L&}`, '', ['ーーa'], ['コーa', 'ーー漢']],
  [r`\p{Lu}`, 'i', ['A'], ['a']],
  [r`^\P{Lu}x`, 'i', ['aX'], ['AX']],
  [r`^\w\b`, 'i', ['k'], ['\u212a', 'ſ']],
  ['^[a-z]σß$', 'i', ['\u212aςẞ', 'ſΣß'], ['ıσß', 'aσss']],
  ['^[^à-þ]$', 'i', ['a'], ['É', '\u212b']],
  ['^[[:upper:]][[:^lower:]]$', 'i', ['aſ'], ['aA', 'ſ1']],
  ['[[:<:]]york[[:>:]]', '', ['new york'], ['newyork', 'yorks']],
  ['^(?i)acme', '', ['ACME'], [' acme']],
  ['(?i:a)cme', '', ['Acme'], ['aCme']],
  ['(?i)a(?-i)cme', '', ['Acme'], ['aCme']],
  ['^(a(?i)b|c)d', '', ['aBd', 'Cd'], ['Abd', 'cD']],
  ['(?s:.)(?m)^b$(?-m).?', '', ['\nb\nc'], ['ab']],
  ['(?xU) a +? b # c', '', ['aab'], ['a b']],
  ['a(?#c)+$', '', ['aa'], ['ac']],
  [r`^(?P<n>.)(?'m'.)(?P=n)\k<m>\g{-2}\g2$`, '', ['ababab'], ['ababaB']],
  [r`\b(\w+) \1\b`, 'i', ['the The'], ['the then']],
  [r`^(?:(a|b)\1)+\x30$`, '', ['aabb0'], ['abab0']],
  [r`a\hb`, '', ['a\u00a0b', 'a\tb'], ['a\nb']],
  [r`^\H\V\N{2}$`, '', ['\n \rb'], ['  ab', 'a\rab', 'aa\nb']],
  [r`a\Rb`, '', ['a\r\nb', 'a\u2028b'], ['a\n\rb']],
  [r`^\R\n`, '', ['\n\n'], ['\r\n']],
  [r`^.*\Rb`, '', ['a\r\nb'], ['ab']],
  [r`^\101\o{102}\0\ca\e[\b]\x9\12\z`, '', ['AB\0\x01\x1b\b\t\n'], ['AB']],
  [r`^[\Qa-c]\E]+[+-]\E$`, '', ['a-]-'], ['b+']],
  ['^(a|b){0,}c{0}$', '', ['ab'], ['c']],
  ['^a{,2}{x}$', '', ['a{,2}{x}'], ['aa']],
  [r`\B`, '', ['ab'], ['a😀b']],
  ['(?<!a)b(?=c)', '', ['bc'], ['abc', 'b']],
])('/%s/%s matches %j, and not %j', expectAnswers);

test.each([
  [r`^\u00e9\u{1F600}\ud83d\ude00$`, '', ['é😀😀'], ['é😀']],
  [r`^\p{Letter}\p{gc=Nd}[^]a$`, '', ['é1\na'], ['11\na']],
  ['(?<=^a+)b', '', ['aab'], ['cab']],
])('/%s/%s, which PCRE2 refuses, means what it does in JavaScript', expectAnswers);

test.each([
  [r`(a)?\1b`, r`"\1" at offset 4 refers to a group that may not have matched`],
  ...[r`(a)|\1`, r`(?:(a)|b)\1`, r`\1(a)`, r`(a\1)`, r`(a*)+\1`, r`(?!(a))\1`, r`\k<n>`].map(
    (pattern) => [pattern, 'may not have matched'],
  ),
  [r`(a)(?<=\1)`, 'in a lookbehind'],
  [r`(a)(?i)\1`, 'ignores case'],
  [r`(?i)(\p{Lu})\1`, 'ignores case'],
  [r`(?i)(a)\1(?-i)\1`, 'ignores case'],
  ['a++', '"++" at offset 1 is possessive'],
  ...['(?>a)', '(?|a)', '(?R)', '(?(1)a)', '(*UCP)', '(?xx)', r`\K`, r`\N{U+41}`, r`\x`].map(
    (pattern) => [pattern, 'at offset 0 is not supported'],
  ),
  [r`[^\W\p{Lu}]`, 'mixes a negated set'],
  [r`[\S[:alpha:]]`, 'mixes a negated set'],
  [r`\p{Bidi_Mirrored}`, 'not a supported property'],
  [r`\p{L}`.repeat(1001), 'more than 1000'],
  ['[:alpha:]', 'must be inside a class'],
  ['[[.a.]]', 'not a known class'],
  ['[b-a]', 'not a range'],
  [r`[a-\d]`, 'not a range'],
  [r`\x{d800}`, 'not a character'],
  [r`\x{110000}`, 'not a character'],
  ['(a|^){0}b', 'after alternatives'],
  ['a{2,1}', 'needs counts'],
  ['a{65536}', 'needs counts'],
  ['^*', 'follows nothing'],
  ['(?<n>a)(?<n>b)', 'repeats the name'],
  ['(a', 'never closed'],
  ['[a', 'never closed'],
  ['a)', 'closes no group'],
  ['a\\', 'ends too soon'],
  ['('.repeat(251), 'groups deep'],
])('pattern %# is refused with its reason', (pattern, reason) => {
  const error = errorOf(() => matcher(pattern));
  expect(error).toMatchObject({ code: 'invalid-query', path: 'a.$regex' });
  expect(error.message).toContain(reason);
});

test.each([
  [r`(?i)(\w)\1`, 'ſſ', 'U+017F'],
  [r`\S+\h`, 'a\u00a0', 'U+00A0'],
  [r`.*\R`, 'a\r', 'U+000D'],
  [r`\R+\s`, '\n\n', 'U+000A'],
])('/%s/ refuses %j, where the engines part', (pattern, text, character) => {
  const isMatch = matcher(pattern);
  const error = errorOf(() => isMatch(text));
  expect([error.code, error.path, isMatch('ab')]).toEqual(['invalid-query', 'a', false]);
  expect(error.message).toContain(character);
});
