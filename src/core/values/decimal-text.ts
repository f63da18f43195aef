/** A finite number as `digits` × 10^`exponent`. Zero has no digits, and others no leading zero. */
export interface DecimalParts {
  negative: boolean;
  digits: string;
  exponent: number;
}

const DECIMAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;

/** Takes decimal text apart, keeping its trailing zeros; undefined when it is no finite number. */
export function parseDecimal(text: string): DecimalParts | undefined {
  const match = DECIMAL.exec(text);
  if (match === null) return undefined;
  const [, sign, whole, fraction = '', exponent = '0'] = match;
  if (whole === '' && fraction === '') return undefined;
  return {
    negative: sign === '-',
    digits: (whole + fraction).replace(/^0+/, ''),
    exponent: Number(exponent) - fraction.length,
  };
}

/** The same value with no trailing zeros, so that equal values have equal parts. */
export function normalize({ negative, digits, exponent }: DecimalParts): DecimalParts {
  let length = digits.length;
  while (length > 0 && digits[length - 1] === '0') length--;
  return {
    negative,
    digits: digits.slice(0, length),
    exponent: length === 0 ? 0 : exponent + digits.length - length,
  };
}

function signOf({ negative, digits }: DecimalParts): number {
  if (digits === '') return 0;
  return negative ? -1 : 1;
}

/** Orders two normalized values as -1, 0 or 1. */
export function compareDecimals(a: DecimalParts, b: DecimalParts): number {
  const sign = signOf(a);
  if (sign !== signOf(b)) return Math.sign(sign - signOf(b));
  const longer = a.exponent + a.digits.length - (b.exponent + b.digits.length);
  if (longer !== 0) return longer > 0 ? sign : -sign;
  if (a.digits === b.digits) return 0;
  return a.digits > b.digits ? sign : -sign;
}

/** The value truncated toward zero. */
export function truncate({ negative, digits, exponent }: DecimalParts): bigint {
  if (digits === '') return 0n;
  const size =
    exponent < 0 ? BigInt(digits.slice(0, exponent)) : BigInt(digits) * 10n ** BigInt(exponent);
  return negative ? -size : size;
}

export function nearestDoubleOf({ negative, digits, exponent }: DecimalParts): number {
  return Number(`${negative ? '-' : ''}0${digits}e${exponent}`);
}
