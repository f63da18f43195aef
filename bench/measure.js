const WARM_UP_MS = 60;
const TURN_MS = 12;
const TURNS = 9;

/** Every result is added here, so that no work can be optimised away. */
export let sink = 0;

function timePerCall(run, milliseconds) {
  const start = performance.now();
  let calls = 0;
  let elapsed;
  do {
    sink += run();
    calls++;
    elapsed = performance.now() - start;
  } while (elapsed < milliseconds);
  return (elapsed * 1e6) / calls;
}

async function timePerAwaitedCall(run, milliseconds) {
  const start = performance.now();
  let calls = 0;
  for (; performance.now() - start < milliseconds; calls++) await run();
  return ((performance.now() - start) * 1e6) / calls;
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

/** Yields each function with how long to run it, is sent its time, and returns the medians. */
function* turns(sides, turnMs) {
  for (const run of [...sides, ...sides]) yield [run, WARM_UP_MS / 2];
  const times = sides.map(() => []);
  for (let turn = 0; turn < TURNS; turn++) {
    for (const [side, run] of sides.entries()) times[side].push(yield [run, turnMs]);
  }
  return times.map(median);
}

/** The median nanoseconds of a call of each function, over turns that alternate between them. */
export function race(sides, turnMs = TURN_MS) {
  const plan = turns(sides, turnMs);
  let step = plan.next();
  while (!step.done) step = plan.next(timePerCall(...step.value));
  return step.value;
}

/** `race` for functions that return a promise. */
export async function raceAwaited(sides) {
  const plan = turns(sides, TURN_MS);
  let step = plan.next();
  while (!step.done) step = plan.next(await timePerAwaitedCall(...step.value));
  return step.value;
}

/** The bytes of heap that each item of the array from `make` keeps alive, less its slot. */
export function heapPerItem(make) {
  const used = () => {
    globalThis.gc();
    return process.memoryUsage().heapUsed;
  };
  const items = make();
  const full = used();
  items.fill(null);
  return (full - used()) / items.length;
}
