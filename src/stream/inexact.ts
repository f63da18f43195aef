import { Parser } from '../core/json/parse/parser.js';
import type { Inexact } from './options.js';

/** A double keeps any 15 digits. */
const SAFE_DIGITS = 15;
/** The most digits that `toExponential` gives. */
const MAX_DIGITS = 101;

/** A parser that lists the values which it cannot keep as they were written. */
export class WatchfulParser extends Parser {
  readonly found: Inexact[] = [];

  sawDate(text: string): void {
    if (this.options.truncateDates && /\.\d{3}0*[1-9]/.test(text))
      this.found.push('truncated date');
  }

  protected override nonInteger(quick: number): number {
    const { scanner, options } = this;
    const isLong = scanner.position - scanner.start > SAFE_DIGITS;
    if (isLong && !options.useDecimal128 && isRounded(scanner.raw()))
      this.found.push('rounded number');
    return super.nonInteger(quick);
  }
}

function digitsOf(text: string): string {
  return text.replace(/e.*|\D/gi, '').replace(/^0+/, '');
}

/** A long way to print a double, such as 0.10000000000000001, loses nothing. */
function isRounded(text: string): boolean {
  const size = Math.abs(Number(text));
  const digits = digitsOf(text);
  const isSame = (printed: string): boolean =>
    digitsOf(printed).padEnd(digits.length, '0') === digits;
  if (digits.length <= SAFE_DIGITS || isSame(size.toExponential())) return false;
  return !isSame(size.toExponential(Math.min(digits.length, MAX_DIGITS) - 1));
}
