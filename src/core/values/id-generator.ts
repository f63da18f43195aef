import { BSONError } from '../wire/errors/bson-error.js';

const COUNTER_MASK = 0xff_ffff;

/** Five random bytes for this process, then a counter that starts at random; made on first use. */
let state: Int32Array | undefined;

/** The last eight bytes of a new ObjectId, as two big-endian words that the next call changes. */
export function nextIdWords(): Int32Array {
  state ??= seed();
  state[1] = (state[1] & ~COUNTER_MASK) | ((state[1] + 1) & COUNTER_MASK);
  return state;
}

function seed(): Int32Array {
  const node: Partial<typeof process> | undefined = globalThis.process;
  const snapshot = node?.getBuiltinModule?.('v8')?.startupSnapshot;
  // Each process that starts from a snapshot must draw bytes of its own.
  if (snapshot?.isBuildingSnapshot?.()) {
    snapshot.addSerializeCallback(() => {
      state = undefined;
    });
  }
  const source = globalThis.crypto ?? node?.getBuiltinModule?.('crypto');
  if (typeof source?.getRandomValues === 'function')
    return source.getRandomValues(new Int32Array(2));
  throw new BSONError(
    'invalid-argument',
    'A new ObjectId needs crypto.getRandomValues, which this runtime lacks',
  );
}
