import { BSONError } from './bson-error.js';

// A walk over JavaScript values keeps no path while all is well. When it fails, each level adds
// its name on the way out, and the top puts them together.

interface Visit {
  name: string | number;
  container: unknown;
}

const trails = new WeakMap<BSONError, Visit[]>();

/** Notes that `error` came from the field `name` of `container`, and returns it. */
export function within(error: unknown, name: string | number, container?: unknown): unknown {
  if (error instanceof BSONError && error.path === undefined) {
    const trail = trails.get(error) ?? [];
    trail.push({ name, container });
    trails.set(error, trail);
  }
  return error;
}

/**
 * Gives an error the path that `within` collected. A cycle runs into the limit on depth or size,
 * so it is recognised here and costs nothing on the way down.
 */
export function withPath(error: unknown): unknown {
  if (!(error instanceof BSONError) || error.path !== undefined) return error;
  const steps = trails.get(error)?.toReversed() ?? [];
  const repeat = error.code === 'too-deep' || error.code === 'too-large' ? firstRepeat(steps) : -1;
  const names = (repeat < 0 ? steps : steps.slice(0, repeat)).map((step) => String(step.name));
  const path = names.join('.');
  if (repeat >= 0)
    return new BSONError('cycle', 'Circular reference: the value contains itself', { path });
  const { code, reason, mentions, cause } = error;
  return new BSONError(code, reason, { path, mentions, cause });
}

function firstRepeat(steps: Visit[]): number {
  const seen = new Set<unknown>();
  return steps.findIndex(({ container }) => {
    if (container !== undefined && seen.has(container)) return true;
    seen.add(container);
    return false;
  });
}
