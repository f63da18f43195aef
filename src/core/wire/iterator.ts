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
