import * as Char from '../../wire/text/chars';
import { byteAt, DECLINED } from './memory';
import { take } from './vector';

// White space and punctuation. A zero follows the text, and stops every scan.

export function skipSpace(at: usize): usize {
  return byteAt(at) > Char.SPACE ? at : afterSpace(at);
}

function afterSpace(start: usize): usize {
  let at = start;
  while (true) {
    const byte = byteAt(at);
    if (
      byte !== Char.SPACE &&
      byte !== Char.LINE_FEED &&
      byte !== Char.CARRIAGE_RETURN &&
      byte !== Char.TAB
    )
      return at;
    at++;
  }
}

/** Takes a character, after any white space. */
export function expect(start: usize, char: i32): usize {
  return byteAt(start) === char ? start + 1 : expectAfterSpace(start, char);
}

function expectAfterSpace(start: usize, char: i32): usize {
  const at = afterSpace(start);
  return byteAt(at) === char ? at + 1 : DECLINED;
}

/** Takes a character, then a name that is given in its quotes, then its colon. */
export function expectName(at: usize, before: i32, name: string): usize {
  return expect(take(skipSpace(expect(at, before)), name), Char.COLON);
}
