/** How much of a file's start it takes to tell its kind. */
export const SAMPLE_SIZE = 4096;

const UNPACK = 'extract it first';
const DUMP_AGAIN = 'dump again with --archive=FILE';
export const WIRED_TIGER =
  'This is a WiredTiger file; start mongod on its folder, and use mongodump';
const SAVED_AS_TEXT = `This is binary data that was saved as text, as by PowerShell's >. That changed its bytes for good; ${DUMP_AGAIN}`;

/** Each pattern is of the first bytes, read as Latin-1. */
// biome-ignore-start lint/suspicious/noControlCharactersInRegex: these are signatures
const SIGNATURES: [RegExp, string][] = [
  [/^.{257}ustar/s, `This is a tar file; ${UNPACK}`],
  [/^PK\x03\x04/, `This is a zip file, or a spreadsheet; ${UNPACK}`],
  [/^\x28\xb5\x2f\xfd/, `This is compressed with zstd; ${UNPACK}`],
  [/^(?:\x04\x22\x4d|\x02\x21\x4c)\x18/, `This is compressed with lz4; ${UNPACK}`],
  [/^\xff\x06\0\0/, `This is compressed with Snappy or S2, as Percona's backups are; ${UNPACK}`],
  [/^(?:Salted__|age-encryption|-----BEGIN (?:PGP|AGE))/, 'This is encrypted; decrypt it first'],
  [/^\xfd7zXZ/, `This is compressed with xz; ${UNPACK}`],
  [/^BZh\d/, `This is compressed with bzip2; ${UNPACK}`],
  [/^7z\xbc\xaf/, `This is a 7z file; ${UNPACK}`],
  [/^PAR1/, 'This is a Parquet file, not BSON or JSON'],
  [/^SQLite format 3/, 'This is an SQLite database, not BSON or JSON'],
  [/^(?:Obj\x01|ARROW1)/, 'This is an Avro or Arrow file, not BSON or JSON'],
  [/^(?:\x41\xd8\x01\0\x01\0|WiredTiger)/, WIRED_TIGER],
  [
    /^(?:\xef\xbb\xbf)?(?:\s|\/\/.*\n|use[ (].*\n)*db ?[.[=]/,
    'This is a script for the shell; run it with mongosh, or keep only its documents',
  ],
  [/^\x1f\x8b\x08/, 'This file was gzipped twice; run gunzip on it once'],
  [
    /^version https:\/\/git-lfs/,
    'This is a Git LFS pointer, not the data; fetch the file with git lfs pull',
  ],
  // An archive's or gzip's first bytes, decoded as text and saved as UTF-8.
  [/^(?:\xef\xbb\xbf)?(?:m[\x80-\xff]{4,9}.{1,3}\0\0\0|\x1f[\x80-\xff]{2,3}\x08)/s, SAVED_AS_TEXT],
];
/** In UTF-16, the zeros of a length where a document should start. */
const WIDE_BINARY = /^[^{[\s\0].{0,8}\0/s;
const LOG = /^(?:\d{4}-\d\d-\d\dT[\d:.]+(?:Z|[+-][\d:]+)\t.*\r?\n)+/;
const NOISE = /^(?:[^\0-\x08\n]{8,}\n)+(?:m\xe2\x99\x81|\x1f\x8b|[^\0].{0,2}\0[\x01-\x13])/s;
const CSV = /^(?:\xef\xbb\xbf)?[\w"#][^\0-\x08\r\n{[]*[,;\t][^\0-\x08\r\n{[]*[\r\n]/;
// biome-ignore-end lint/suspicious/noControlCharactersInRegex: these are signatures

/** What a file is instead of what we read. */
export interface OtherFormat {
  readonly message: string;
  /** Only its start is known, and documents may follow that. */
  readonly mayHaveDocuments: boolean;
  /** They do seem to. */
  readonly showsDocuments?: boolean;
}

/** What to tell someone whose file did not read, when it is of a kind that we know by sight. */
export function otherFormatOf(sample: Buffer): OtherFormat | undefined {
  const isUtf16 = sample[0] === 0xff && sample[1] === 0xfe;
  const start = isUtf16 ? sample.toString('utf16le', 2) : sample.toString('latin1');
  const message =
    isUtf16 && WIDE_BINARY.test(start)
      ? SAVED_AS_TEXT
      : SIGNATURES.find(([signature]) => signature.test(start))?.[1];
  if (message !== undefined) return { message, mayHaveDocuments: false };
  const log = LOG.exec(start)?.[0];
  if (log !== undefined) {
    return {
      message: `This starts with the log text of mongodump or mongoexport, as from 2>&1 or docker exec -t; keep the log out of the file, or ${DUMP_AGAIN}`,
      mayHaveDocuments: true,
      showsDocuments: NOISE.test(start) || /^[{[]/.test(start.slice(log.length)),
    };
  }
  if (NOISE.test(start)) {
    const message =
      'This starts with text that is no part of the dump, such as a warning from a shell';
    return { message, mayHaveDocuments: true, showsDocuments: true };
  }
  const csv = 'This looks like CSV, which has no types; only BSON and JSON are read';
  return CSV.test(start) ? { message: csv, mayHaveDocuments: true } : undefined;
}
