import { Buffer } from 'node:buffer';

/** Items are printed apart, on any thread, so none knows that it is the first. Each starts with this. */
export const BEFORE_ITEM = ',\n';

/** Chunks of whole items, none empty, as one JSON array with a line for each item. */
export async function* asJsonArray(
  items: AsyncIterable<Uint8Array>,
): AsyncIterableIterator<Uint8Array> {
  let isEmpty = true;
  for await (const chunk of items) {
    yield isEmpty ? Buffer.concat([Buffer.from('[\n'), chunk.subarray(BEFORE_ITEM.length)]) : chunk;
    isEmpty = false;
  }
  yield Buffer.from(isEmpty ? '[]\n' : '\n]\n');
}
