import Long from 'long';

/**
 * The class of the `long` package. Loading that compiles WebAssembly, which would add a seventh to the time of
 * importing this library. So for Node, `build/build.js` has this function require it at its first call.
 */
export function longClass(): typeof Long {
  return Long;
}
