/** How much of a file's start it takes to tell its kind. */
export const SAMPLE_SIZE = 512;

const UNPACK = 'unpack it first';

/** Each pattern is of the first bytes, read as Latin-1. */
// biome-ignore-start lint/suspicious/noControlCharactersInRegex: these are signatures
const SIGNATURES: [RegExp, string][] = [
  [/^.{257}ustar/s, `This is a tar file; ${UNPACK}`],
  [/^PK\x03\x04/, `This is a zip file, or a spreadsheet; ${UNPACK}`],
  [/^\x28\xb5\x2f\xfd/, `This is packed with zstd; ${UNPACK}`],
  [/^\xfd7zXZ/, `This is packed with xz; ${UNPACK}`],
  [/^BZh\d/, `This is packed with bzip2; ${UNPACK}`],
  [/^7z\xbc\xaf/, `This is a 7z file; ${UNPACK}`],
  [/^PAR1/, 'This is a Parquet file, not BSON or JSON'],
  [/^SQLite format 3/, 'This is an SQLite database, not BSON or JSON'],
  [
    /^(?:\x41\xd8\x01\0\x01\0|WiredTiger)/,
    'This is a WiredTiger file; start mongod on its folder, and use mongodump',
  ],
  [
    /^(?:\xef\xbb\xbf)?[\w"#][^\0-\x08\r\n{[]*[,;\t][^\0-\x08\r\n{[]*[\r\n]/,
    'This looks like CSV, which has no types; only BSON and JSON are read',
  ],
];
// biome-ignore-end lint/suspicious/noControlCharactersInRegex: these are signatures

/** What to tell someone whose file did not read, when it is of a kind that we know by sight. */
export function describeOtherFormat(sample: Buffer): string | undefined {
  const isUtf16 = sample[0] === 0xff && sample[1] === 0xfe;
  const start = isUtf16 ? sample.toString('utf16le', 2) : sample.toString('latin1');
  return SIGNATURES.find(([signature]) => signature.test(start))?.[1];
}
