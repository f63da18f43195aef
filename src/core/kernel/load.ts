import { copyBytes } from '../wire/bytes.js';
import { EMPTY_DOCUMENT_SIZE, LENGTH_SIZE } from '../wire/sizes.js';
import { BINARY } from './binary.js';
import {
  COUNT,
  INPUT,
  IS_ASCII,
  MAX_POWER,
  MIN_POWER,
  OUTPUT_END,
  POWERS,
  ROUNDED,
} from './layout.js';

// The vector kernel finishes or declines. It takes valid, ordinary input, and for anything else its
// caller runs the TypeScript that gives the same result, or words the error. Nothing of it may be left
// in a result, or kept across a call of a user's function: the next call writes over its memory.

/** The calls of assembly/index.ts. */
interface Calls {
  readonly memory: { readonly buffer: ArrayBuffer };
  validate(end: number): number;
  print(end: number, style: number): number;
  printElements(end: number, isArray: number, style: number, level: number): number;
  printText(end: number): number;
  parse(
    end: number,
    needsCommas: number,
    isKnownText: number,
    maxSize: number,
    countsRounded: number,
  ): number;
  countBytes(end: number, first: number, last: number): number;
  findPaths(count: number, fansOut: number): number;
  pickPaths(count: number, isIncluding: number, asItems: number): number;
  checksum(end: number): void;
  fromUtf16(start: number, end: number, to: number): number;
  toUtf16(start: number, end: number, to: number): number;
}

declare const WebAssembly: {
  Module: new (binary: Uint8Array) => object;
  Instance: new (module: object) => { exports: Calls };
};

/** Starting costs about as much as handling this many bytes without the kernel. */
const WORTH_STARTING = 0x4_0000;
const COST_OF_A_CALL = 100;

export class Kernel {
  readonly calls: Calls;
  readonly heap: Uint8Array;
  readonly words: Int32Array;

  constructor() {
    this.calls = new WebAssembly.Instance(new WebAssembly.Module(kernelBinary())).exports;
    const { buffer } = this.calls.memory;
    this.heap = new Uint8Array(buffer);
    this.words = new Int32Array(buffer);
    // WebAssembly is little-endian everywhere, and a typed array only nearly so.
    this.heap[COUNT] = 1;
    if (this.count() !== 1) throw new RangeError('The kernel needs a little-endian machine');
    fillPowers(new BigUint64Array(buffer, POWERS));
  }

  /** Copies bytes to the input, which must have room, and returns their end there. */
  take(bytes: Uint8Array, start: number, end: number): number {
    copyBytes(bytes, start, end, this.heap, INPUT);
    return INPUT + end - start;
  }

  /** Like `take`, for a run of elements, of which it makes one document. */
  takeElements(bytes: Uint8Array, start: number, end: number): number {
    const size = end - start + EMPTY_DOCUMENT_SIZE;
    this.words[INPUT >> 2] = size;
    copyBytes(bytes, start, end, this.heap, INPUT + LENGTH_SIZE);
    this.heap[INPUT + size - 1] = 0;
    return INPUT + size;
  }

  outputEnd(): number {
    return this.words[OUTPUT_END >> 2];
  }

  rounded(): number {
    return this.words[ROUNDED >> 2];
  }

  count(): number {
    return this.words[COUNT >> 2];
  }

  isAscii(): boolean {
    return this.words[IS_ASCII >> 2] === 1;
  }
}

/**
 * The build spells a byte as one of 90 characters from "#", after "}" to add 90 or "~" to add 180.
 * Unlike base64, that leaves repeats where gzip finds them.
 */
export function kernelBinary(): Uint8Array {
  const bytes = new Uint8Array(BINARY.length);
  let length = 0;
  for (let i = 0; i < BINARY.length; i++) {
    const digit = BINARY.charCodeAt(i) - 35;
    if (digit < 90) bytes[length++] += digit;
    else bytes[length] = 90 * (digit - 89);
  }
  return bytes.subarray(0, length);
}

function fillPowers(table: BigUint64Array): void {
  // 10^n has the bits of 5^n, and this many bits of 5^-n are more than enough.
  const PRECISION = 1000n;
  for (let power = MIN_POWER; power <= MAX_POWER; power++) {
    const fives = 5n ** BigInt(Math.abs(power));
    const whole = power < 0 ? (1n << PRECISION) / fives : fives << PRECISION;
    const extra = PRECISION + BigInt(Math.floor(power * Math.log2(5)) - 127);
    const bits = ((whole - 1n) >> extra) + 1n;
    table[2 * (power - MIN_POWER)] = bits;
    table[2 * (power - MIN_POWER) + 1] = bits >> 64n;
  }
}

/** Leaves the kernel out of most calls while it keeps declining, as on a collection of regexes. */
export class Backoff {
  private declines = 0;

  isDue(): boolean {
    return this.declines < 4 || this.declines++ % 16 === 0;
  }

  /** Takes note of whether the kernel finished, and returns that. */
  note(isFinished: boolean): boolean {
    this.declines = isFinished ? 0 : (this.declines + 1) & 0xffff;
    return isFinished;
  }
}

/** Undefined until it is started, and null where it cannot run. */
let kernel: Kernel | null | undefined;
let work = 0;

/** The kernel, for a job of `size` bytes; none until there has been enough work to pay for starting it. */
export function kernelFor(size: number): Kernel | null | undefined {
  if (kernel !== undefined) return kernel;
  work += size + COST_OF_A_CALL;
  if (work < WORTH_STARTING) return undefined;
  try {
    kernel = new Kernel();
  } catch {
    // WebAssembly or its vectors are missing or forbidden, or its memory cannot be had.
    kernel = null;
  }
  return kernel;
}
