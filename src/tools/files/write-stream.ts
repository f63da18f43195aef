/** The part of a Node `Writable` that is needed. */
export interface ByteStream {
  write(chunk: Uint8Array, done: (error?: Error | null) => void): unknown;
  on(event: 'error' | 'close', listener: (error?: Error) => void): unknown;
  off(event: 'error' | 'close', listener: (error?: Error) => void): unknown;
}

export async function writeToStream(
  stream: ByteStream,
  chunks: AsyncIterable<Uint8Array>,
): Promise<void> {
  let fail: (error: Error) => void = () => {};
  // A stream that is destroyed may never call back.
  const onEnd = (error?: Error): void =>
    fail(error instanceof Error ? error : new Error('The stream closed before all was written'));
  stream.on('error', onEnd);
  stream.on('close', onEnd);
  try {
    for await (const chunk of chunks) {
      await new Promise<void>((resolve, reject) => {
        fail = reject;
        stream.write(chunk, (error) => (error ? reject(error) : resolve()));
      });
    }
  } finally {
    // A failed write is followed by an 'error' event, which must still find a listener.
    await new Promise(setImmediate);
    stream.off('error', onEnd);
    stream.off('close', onEnd);
  }
}
