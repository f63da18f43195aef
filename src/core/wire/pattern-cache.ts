import { compareBytes } from './bytes.js';
import { readInt32 } from './numbers.js';
import { BYTES, isRawDocument, OFFSET } from './raw.js';

// The plain way to sort or project is to pass the pattern with each call, often as a fresh literal. A
// pattern is known by its contents and never by its identity, so one that changes is simply another.

const MAX_ENTRIES = 8;
/** A pattern with more values, characters or bytes than this is compiled each time. */
const MAX_WEIGHT = 2048;
const VALUE_WEIGHT = 8;

/** A private copy of a plain object, a `Map` or an array. */
class Copy {
  readonly prototype: unknown;
  readonly names: unknown[] = [];
  /** Each is a primitive or a `Copy`. */
  readonly values: unknown[] = [];

  constructor(prototype: unknown) {
    this.prototype = prototype;
  }
}

interface Entry<T> {
  readonly copy: Copy | Uint8Array;
  readonly compiled: T;
}

/** What the last few patterns were compiled to. */
export class PatternCache<T, Pattern extends object = object> {
  private readonly compile: (pattern: Pattern) => T;
  private readonly entries: Entry<T>[] = [];
  private oldest = 0;

  constructor(compile: (pattern: Pattern) => T) {
    this.compile = compile;
  }

  get(pattern: Pattern): T {
    const { entries } = this;
    for (let i = 0; i < entries.length; i++) {
      if (matches(entries[i].copy, pattern)) return entries[i].compiled;
    }
    return this.add(pattern);
  }

  private add(pattern: Pattern): T {
    const copy = isRawDocument(pattern)
      ? bytesCopied(pattern[BYTES], pattern[OFFSET])
      : copied(pattern, { left: MAX_WEIGHT });
    const compiled = this.compile(pattern);
    // A getter may give another value at each read, so the copy is checked against the pattern again.
    if (copy !== undefined && matches(copy, pattern)) {
      this.entries[this.oldest] = { copy, compiled };
      this.oldest = (this.oldest + 1) % MAX_ENTRIES;
    }
    return compiled;
  }
}

function matches(copy: Copy | Uint8Array, pattern: object): boolean {
  return copy instanceof Copy ? isSame(copy, pattern) : hasBytes(pattern, copy);
}

function bytesCopied(bytes: Uint8Array, offset: number): Uint8Array | undefined {
  const size = readInt32(bytes, offset);
  return size > 0 && size <= MAX_WEIGHT
    ? new Uint8Array(bytes.subarray(offset, offset + size))
    : undefined;
}

function hasBytes(pattern: object, copy: Uint8Array): boolean {
  if (!isRawDocument(pattern)) return false;
  const { [BYTES]: bytes, [OFFSET]: offset } = pattern;
  return compareBytes(bytes, offset, offset + copy.length, copy, 0, copy.length) === 0;
}

/** Gives no copy of a pattern that is too large, or holds a value whose changes a copy would miss. */
function copied(value: object, room: { left: number }): Copy | undefined {
  const copy = new Copy(Object.getPrototypeOf(value ?? 0));
  const isPlain = copy.prototype === Object.prototype || copy.prototype === Array.prototype;
  const entries = isPlain ? Object.entries(value) : isBareMap(value) && value;
  if (!entries || 'toBSON' in value) return undefined;
  for (const [name, item] of entries) {
    const isObject = typeof item === 'object' && item !== null;
    room.left -= VALUE_WEIGHT + String(name).length + (typeof item === 'string' ? item.length : 0);
    const kept = isObject && room.left > 0 ? copied(item, room) : item;
    if (room.left <= 0 || typeof item === 'function' || (isObject && !kept)) return undefined;
    copy.names.push(name);
    copy.values.push(kept);
  }
  return Array.isArray(value) && value.length !== copy.names.length ? undefined : copy;
}

function isBareMap(value: unknown): value is Map<unknown, unknown> {
  return value instanceof Map && Object.getPrototypeOf(value) === Map.prototype;
}

function isSame({ prototype, names, values }: Copy, value: unknown): boolean {
  if (typeof value !== 'object' || value === null || Object.getPrototypeOf(value) !== prototype)
    return false;
  let index = 0;
  if (hasFields(value, prototype)) {
    // Unlike `Object.keys`, this allocates nothing.
    for (const name in value)
      if (name !== names[index] || !isSameValue(values[index++], value[name])) return false;
    return index === names.length;
  }
  if (Array.isArray(value))
    return value.length === values.length && values.every((each, i) => isSameValue(each, value[i]));
  if (!isBareMap(value) || value.size !== names.length) return false;
  for (const [name, item] of value)
    if (name !== names[index] || !isSameValue(values[index++], item)) return false;
  return true;
}

function hasFields(_: object, prototype: unknown): _ is Record<string, unknown> {
  return prototype === Object.prototype;
}

function isSameValue(kept: unknown, value: unknown): boolean {
  return Object.is(kept, value) || (kept instanceof Copy && isSame(kept, value));
}
