import { DEFAULT_MAX_SIZE } from './limits.js';
import { MAX_REUSED_CAPACITY, Writer } from './writer.js';

// A buffer costs more to allocate than a small document does to write, so a few are kept. A writer
// is out of the pool while in use, which makes it safe to call the library from a getter or a sink.

const MAX_SPARE_WRITERS = 4;

const spares: Writer[] = [];

export function borrowWriter(maxSize: number = DEFAULT_MAX_SIZE): Writer {
  const writer = spares.pop() ?? new Writer();
  writer.position = 0;
  writer.maxSize = maxSize;
  writer.replaceInvalid = false;
  writer.isStaging = false;
  return writer;
}

export function returnWriter(writer: Writer): void {
  if (spares.length < MAX_SPARE_WRITERS && writer.bytes.length <= MAX_REUSED_CAPACITY) {
    spares.push(writer);
  }
}

/** Runs `use` with a writer, whose buffer must not outlive the call. */
export function withWriter<T>(use: (out: Writer) => T, maxSize?: number): T {
  const out = borrowWriter(maxSize);
  try {
    return use(out);
  } finally {
    returnWriter(out);
  }
}
