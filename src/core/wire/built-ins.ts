// JavaScript's own classes. The tests also hold for instances from another realm, such as a
// frame, a `vm` context or a test runner's sandbox.

/** The built-in kind of an object, such as `'Map'`; `'Object'` for plain objects and instances. */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice('[object '.length, -1);
}

/** An object whose contents are its properties. */
export function isFields(value: unknown): value is Record<string, unknown> {
  if (tagOf(value) === 'Object') return true;
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return false;
  return Symbol.toStringTag in value && !hasBuiltInTag(value);
}

/** A built-in class has a read-only, configurable `toStringTag`. A user's is a getter or a field. */
function hasBuiltInTag(value: object): boolean {
  for (let at = value; at !== null; at = Object.getPrototypeOf(at)) {
    const tag = Object.getOwnPropertyDescriptor(at, Symbol.toStringTag);
    if (tag?.writable === false && tag.configurable) return true;
  }
  return false;
}

/** An object literal, or one with no prototype. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Object.prototype || prototype === null) return true;
  return Object.getPrototypeOf(prototype) === null && prototype.constructor?.name === 'Object';
}

export function isArrayBuffer(value: unknown): value is ArrayBufferLike {
  const tag = tagOf(value);
  return tag === 'ArrayBuffer' || tag === 'SharedArrayBuffer';
}

export function isUint8Array(value: unknown): value is Uint8Array {
  return (
    value instanceof Uint8Array || (ArrayBuffer.isView(value) && tagOf(value) === 'Uint8Array')
  );
}

export function isDate(value: unknown): value is Date {
  return value instanceof Date || isFromOtherRealm(value, 'Date');
}

export function isRegExp(value: unknown): value is RegExp {
  return value instanceof RegExp || isFromOtherRealm(value, 'RegExp');
}

export function isMap(value: unknown): value is Map<unknown, unknown> {
  return value instanceof Map || isFromOtherRealm(value, 'Map');
}

export function isSet(value: unknown): value is Set<unknown> {
  return value instanceof Set || isFromOtherRealm(value, 'Set');
}

function isFromOtherRealm(value: unknown, tag: string): boolean {
  return !(value instanceof Object) && tagOf(value) === tag;
}

/** An object that `for await` can loop over. */
export function isAnyIterable(value: unknown): value is Iterable<unknown> | AsyncIterable<unknown> {
  if (typeof value !== 'object' || value === null) return false;
  return Symbol.iterator in value || Symbol.asyncIterator in value;
}

/**
 * The base of an iterator that is written by hand, since V8 inlines its `next` and never a generator's.
 * It has what the runtime gives every iterator, such as `map` and `take`.
 */
export const BaseIterator: new () => object = /* @__PURE__ */ (() => {
  class BaseIterator {}
  const ofArrays = Object.getPrototypeOf([][Symbol.iterator]());
  Object.setPrototypeOf(BaseIterator.prototype, Object.getPrototypeOf(ofArrays));
  return BaseIterator;
})();
