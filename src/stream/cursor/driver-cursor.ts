/** The public calls of a cursor of the MongoDB driver that reading in batches needs. */
export interface DriverCursor extends AsyncIterable<unknown> {
  readonly closed?: boolean;
  readonly killed?: boolean;
  hasNext(): Promise<boolean>;
  bufferedCount(): number;
  readBufferedDocuments(count: number): unknown[];
  close(): Promise<unknown>;
}

const CALLS = ['hasNext', 'bufferedCount', 'readBufferedDocuments', 'close'];

export function isDriverCursor(source: unknown): source is DriverCursor {
  if (typeof source !== 'object' || source === null) return false;
  return CALLS.every((name) => typeof Reflect.get(source, name) === 'function');
}
