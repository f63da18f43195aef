import type { Code } from '../values/code.js';
import { BoundedCache } from '../wire/cache.js';
import { BSONError } from '../wire/errors/bson-error.js';

// The only place where text becomes code, and only for `evalFunctions`.

const MAX_CACHED_SOURCE = 4096;

/** Keyed by the whole source, so that two sources never share a function as they could a checksum. */
const functions = /* @__PURE__ */ new BoundedCache(compile, MAX_CACHED_SOURCE);

export function evaluate(code: Code): unknown {
  return compile(code.code, code.scope);
}

/** Code with scope is never cached, since each function holds its own variables. */
export function evaluateCached(code: Code): unknown {
  return code.scope === undefined ? functions.get(code.code) : evaluate(code);
}

/** A method's source, such as `f() {}`, is an expression only inside an object. */
function parse(source: string): ReturnType<FunctionConstructor> {
  try {
    return new Function(`with (this) return (${source}\n)`);
  } catch {
    return new Function(
      `with (this) var holder = {${source}\n}; return holder[Reflect.ownKeys(holder)[0]]`,
    );
  }
}

function compile(source: string, scope?: object): unknown {
  let result: unknown;
  try {
    result = parse(source).call(scope ?? Object.create(null));
  } catch (error) {
    throw new BSONError('invalid-value', `The code cannot be evaluated: ${error}`);
  }
  if (typeof result !== 'function') {
    throw new BSONError('invalid-value', 'The code does not give a function');
  }
  return scope === undefined ? result : Object.assign(result, { scope });
}
