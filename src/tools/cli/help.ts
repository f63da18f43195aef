const OVERVIEW = `Read, query and convert MongoDB dumps and exports, with no server.

Usage:
  bsonobj list DUMP                  the collections, their sizes and indexes
  bsonobj find [FILE...]             print, filter, sort, change or convert
  bsonobj count [FILE...] --by a,b   how often each value occurs
  bsonobj diff A B                   the documents added, removed and changed
  bsonobj stats [FILE...]            the paths, their types and their sizes
  bsonobj validate [FILE...]         check for damage, and say where it is
  bsonobj changes [OPLOG...]         a line for each insert, update and delete

A FILE is BSON, JSON in any layout, or a mongodump archive or folder, and may
be gzipped. With no FILE, or with -, standard input is read.

Examples:
  bsonobj list dump/
  bsonobj find dump/ --collection shop.orders --fields _id,total --out o.csv
  bsonobj find users.bson --where '{ age: { $gte: 18 } }' --limit 5
  bsonobj find backup.archive --format parquet --out lake/
  bsonobj find damaged.bson --skip-bad --out rescued.bson
  bsonobj count oplog.bson --by op

bsonobj COMMAND --help gives a command's options, and --version the version.

Exit status: 0 for success, 1 for bad data or a failed write, 2 for bad usage.`;

const WHERE = `  --where FILTER        a MongoDB filter, in shell syntax
  --collation SPEC      how strings compare: '{ locale: "en", strength: 2 }'`;
const MEMORY = '  --memory MIB          memory to use before TMPDIR (default 128)';

const MEASUREMENTS =
  '  --measurements        read each time series as its measurements, not buckets';

const REPLAY = `Replay:
  --oplog-replay        apply the dump's oplog to its collections first
  --oplog-file FILE     with it, also this later oplog; repeatable, oldest first
  --oplog-limit TIME    stop before 2026-03-04T09:15:00Z, or SECONDS:ORDINAL`;

const OUTPUT = `Output:
  --format NAME         relaxed (the default), canonical, strict, shell, js,
                        plain, bson, csv, tsv or parquet; the name of --out
                        implies the last four
  --pretty              put each field on a line of its own
  --array               print one JSON array
  --uuid ORDER          print UUIDs as text: standard, java, csharp or python
  --raw-cells           put no ' before a cell that would run as a formula
  --out FILE            write FILE only on success; a name in .gz is gzipped
  --no-backup           keep no FILE.~1~, even when documents would be lost`;

const INPUT = `Input:
  --collection DB.NAME  take one collection from an archive or a folder
  --exclude PATTERN     leave collections out, as with 'admin.*'; repeatable
  --skip-bad            skip damage, and go on at the next whole document
  --replace-invalid-utf8
                        keep a document, with U+FFFD for what is not UTF-8
  --input-format NAME   bson, archive or json (default: detected)
  --encoding NAME       for text that is not UTF-8 or UTF-16: windows-1252, ...
  --legacy-regex        read {"$regex": ..., "$options": ...} as a regex
  --truncate-dates      truncate dates that are finer than a millisecond
  --keep-bad-wrappers   read {"$oid": "x"} and the like as plain documents
  --max-size MIB        the largest document to accept (default 256)
  --threads N           how many threads (default: one for each 16 MiB of input,
                        up to the cores)`;

const COMMANDS = new Map<string | undefined, string>(
  Object.entries({
    list: `Usage: bsonobj list DUMP... [options]

Show the collections of a mongodump folder or archive, with their documents,
bytes and indexes.`,

    find: `Usage: bsonobj find [FILE...] [options]

Print the documents that match, or write them to a file or a folder.

You may give the input's name to --out. If that would lose anything, the
original is kept as NAME.~1~.

${WHERE}
  --sort SPEC           such as '{ age: -1 }'; works on files larger than memory
  --skip N, --limit N   skip the first N; stop after N
  --update UPDATE       change each one printed: '{ $unset: { token: 1 } }'
  --update-where FILTER change only those that match, and keep the others
  --fields a,b.c        keep only these paths; -a,-b.c or '{ a: 0 }' drops them
  --count               print only how many match
  --out FOLDER/         a file for each collection; by default a BSON dump
  --gzip                gzip the files of that folder
  --schema FILE         pin Parquet's columns, as stats --format schema prints
  --table NAME          which of its tables, if the input does not say
${MEASUREMENTS}
${MEMORY}

${REPLAY}

${OUTPUT}

Examples:
  bsonobj find users.bson --where '{ age: { $gte: 18 } }' --count
  bsonobj find users.bson.gz --sort '{ name: 1 }' --fields name,address.city
  bsonobj find dump/ --collection shop.orders --out orders.csv
  bsonobj find users.bson --update '{ $unset: { token: 1 } }' --out safe.bson`,

    count: `Usage: bsonobj count [FILE...] [options]

Count the documents that match, or how often each value occurs among them.

  --by a,b.c            most frequent first; each item of an array by itself
${WHERE}
  --limit N             only the N most frequent
${MEASUREMENTS}
${MEMORY}

${REPLAY}

${OUTPUT}

Example:
  bsonobj count oplog.bson --by ns,op --limit 10`,

    diff: `Usage: bsonobj diff A B [options]

Show the documents that were added, removed and changed, whatever their order
and format. Two dumps are also compared in their collections, views and indexes.

Exit status: 0 if they are the same, 1 if they differ, 2 if they could not be
compared in full.

  --key a,b.c           the paths that pair documents (default _id)
${WHERE}
  --fields a,b.c        compare only these paths; -a,-b.c ignores them
${MEASUREMENTS}
${MEMORY}

${OUTPUT}

Example:
  bsonobj diff monday/ tuesday/ --collection shop.orders --fields -updatedAt`,

    stats: `Usage: bsonobj stats [FILE...] [options]

List each path with its types, how often it occurs, and its share of the bytes.

${WHERE}
  --format NAME         json for a line each, typescript for an interface, or
                        schema for find --schema, from all the inputs together
  --schema FILE         add to this schema, and change none of its columns
  --uuid ORDER          for that schema, the byte order of legacy UUIDs
${MEASUREMENTS}
${MEMORY}

${REPLAY}`,

    changes: `Usage: bsonobj changes [OPLOG...] [options]

Print a line for each change in an oplog, a dump's oplog, or change events. Its
limit is what --oplog-limit takes to stop just before that change.

${WHERE}
  --since TIME          start at 2026-03-04T09:00:00Z, or SECONDS:ORDINAL
  --limit N             stop after N

${OUTPUT}

Example:
  bsonobj changes oplog.bson --collection shop.orders --where '{kind: "delete"}'`,

    validate: `Usage: bsonobj validate [FILE...] [options]

Check every document and all metadata, and report each fault with its place.
The exit status is 1 if there is any.`,
  }),
);

export function helpFor(command: string | undefined): string {
  const own = COMMANDS.get(command);
  return own === undefined ? OVERVIEW : `${own}\n\n${INPUT}`;
}
