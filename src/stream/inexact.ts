import { Parser } from '../json/parse/parser.js';
import type { Scanner } from '../json/parse/scanner.js';
import { BSONError } from '../wire/errors/bson-error.js';
import type { Writer } from '../wire/writer.js';
import type { Inexact, ReadOptions } from './options.js';

/** A double keeps any 15 digits. */
const SAFE_DIGITS = 15;
/** The most digits that `toExponential` gives. */
const MAX_DIGITS = 101;

/** A parser that lists the values which it cannot keep as they were written. */
export class WatchfulParser extends Parser {
  private found: Inexact[] = [];
  private readonly truncatesDates: boolean;
  private readonly own: ReadOptions;

  constructor(scanner: Scanner, out: Writer, options: ReadOptions) {
    const own = { ...options, truncateDates: false };
    super(scanner, out, own);
    this.own = own;
    this.truncatesDates = options.truncateDates === true;
  }

  /** Runs `parse`, which reads one document with this parser, and gives what that lost. */
  watch(parse: () => void): Inexact[] {
    const { position } = this.scanner;
    this.found = [];
    try {
      parse();
    } catch (error) {
      if (!this.truncatesDates || !(error instanceof BSONError)) throw error;
      this.found = ['truncated date'];
      this.scanner.position = position;
      this.own.truncateDates = true;
      parse();
    } finally {
      this.own.truncateDates = false;
    }
    return this.found;
  }

  protected override nonInteger(quick: number): number {
    const text = this.scanner.raw();
    if (text.length > SAFE_DIGITS && !this.options.useDecimal128 && isRounded(text))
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
