import { parquetMetadata, parquetReadObjects } from 'hyparquet';
import { hex } from '../../support/raw.js';

const bufferOf = (bytes) => new Uint8Array(bytes).buffer;
export const metadataOf = (bytes) => parquetMetadata(bufferOf(bytes));

/** The file's rows as `assertSameValues` takes them. */
export async function rowsIn(bytes, { root }) {
  const metadata = metadataOf(bytes);
  // Without their annotations, the reader leaves these exact.
  for (const element of metadata.schema) {
    if (!['DECIMAL', 'TIMESTAMP', 'UUID'].includes(element.logical_type?.type)) continue;
    element.logical_type = element.converted_type = undefined;
  }
  const stringFromBytes = (text) => text && Buffer.from(text).toString();
  const options = { metadata, utf8: false, parsers: { stringFromBytes } };
  const rows = await parquetReadObjects({ file: bufferOf(bytes), ...options });
  function read(value, { kind, fields, item, scale }) {
    if (value === undefined || value === null) return null;
    if (kind === 'struct')
      return { fields: fields.map(([name, field]) => read(value[name], field)) };
    if (kind === 'list') return value.map((each) => read(each, item));
    if (kind === 'map')
      return { entries: Object.entries(value).map(([k, v]) => [k, read(v, item)]) };
    if (kind === 'timestamp') return { time: value };
    if (kind === 'bytes' || kind === 'uuid') return { hex: hex(value) };
    if (kind !== 'decimal') return value;
    return {
      unscaled: typeof value === 'bigint' ? value : BigInt.asIntN(128, `0x${hex(value)}`),
      scale,
    };
  }
  return rows.map((row) => read(row, root));
}
