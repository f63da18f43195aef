/**
 * Every export, and every method of an exported class, by the name that a row gives it: `project`,
 * `new Long`, `Long.fromInt` and `Long#add`. Each has what it is, and the class that declares it.
 */
export function surfaceOf(lib) {
  let ArrayBuilder;
  new lib.Builder().array('', (items) => {
    ArrayBuilder = items.constructor;
  });
  const surface = new Map();
  for (const [name, value] of Object.entries({ ...lib, ArrayBuilder })) {
    if (typeof value !== 'function' || !/^class\b/.test(Function.prototype.toString.call(value))) {
      surface.set(name, { value });
      continue;
    }
    surface.set(`new ${name}`, { value });
    for (
      let owner = value;
      owner.prototype && owner !== Error;
      owner = Object.getPrototypeOf(owner)
    ) {
      for (const [prefix, holder] of [
        [`${name}.`, owner],
        [`${name}#`, owner.prototype],
      ]) {
        for (const key of Reflect.ownKeys(holder)) {
          const { value: method } = Object.getOwnPropertyDescriptor(holder, key);
          const member = typeof key === 'symbol' ? `[${key.description}]` : key;
          if (
            typeof method === 'function' &&
            key !== 'constructor' &&
            !surface.has(prefix + member)
          )
            surface.set(prefix + member, { value: method, owner: owner.name, member });
        }
      }
    }
  }
  return surface;
}
