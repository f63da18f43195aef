/** Copying up to this many bytes under a lasting view is cheaper than making a view. */
const MAX_COPIED = 2048;
const copy = /* @__PURE__ */ new Uint8Array(MAX_COPIED);
const copyView = /* @__PURE__ */ new DataView(copy.buffer);

/** A view with the same offsets as `bytes`, good until the next call or until user code runs. */
export function wordsOf(bytes: Uint8Array): DataView {
  if (bytes.length > MAX_COPIED) return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  copy.set(bytes);
  return copyView;
}
