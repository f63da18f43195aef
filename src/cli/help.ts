const OVERVIEW = `Read, query and convert MongoDB dumps and exports, with no server.

Usage:
  bsonobj list DUMP                  the collections, their sizes and indexes
  bsonobj find [FILE...]             print, filter, sort, change or convert
  bsonobj count [FILE...] --by a,b   how often each value occurs
  bsonobj diff A B                   the documents added, removed and changed
  bsonobj stats [FILE...]            the paths, their types and their sizes
  bsonobj validate [FILE...]         each fault with its place

A FILE is BSON, JSON in any layout, or a mongodump archive or folder, and may
be gzip. With no FILE, or with -, standard input is read.

Examples:
  bsonobj list dump/
  bsonobj find dump/ --collection shop.orders --fields _id,total --out o.csv
  bsonobj find users.bson --where '{ age: { $gte: 18 } }' --limit 5
  bsonobj count oplog.bson --by op

bsonobj COMMAND --help gives a command's options, and --version the version.
Exits with 0 on success, 1 for bad data, and 2 for bad usage.`;

const WHERE = '  --where FILTER        a MongoDB filter, in shell syntax';
const MEMORY = '  --memory MIB          what to hold before using TMPDIR (default 128)';

const OUTPUT = `Output:
  --format NAME         relaxed (the default), canonical, strict, shell, js,
                        plain, bson, csv, tsv or parquet; the name of --out
                        implies the last four
  --pretty              put each field on a line of its own
  --array               print one JSON array
  --uuid ORDER          print UUIDs as text: standard, java, csharp or python
  --raw-cells           put no ' before a cell that would run as a formula
  --out FILE            replace FILE on success; a name in .gz is packed`;

const INPUT = `Input:
  --collection DB.NAME  take one collection from an archive or a folder
  --skip-bad            skip damage, and go on at the next whole document
  --replace-invalid-utf8
                        keep a document, with U+FFFD for what is not UTF-8
  --input-format NAME   bson, archive or json (default: told from the content)
  --encoding NAME       for text that is not UTF-8 or UTF-16: windows-1252, ...
  --legacy-regex        read {"$regex": ..., "$options": ...} as a regex
  --truncate-dates      cut dates that are finer than a millisecond
  --max-size MIB        the largest document to accept (default 256)
  --threads N           for large files (default: the cores there are)`;

const COMMANDS = new Map<string | undefined, string>(
  Object.entries({
    list: `Usage: bsonobj list DUMP... [options]

Show the collections of a mongodump folder or archive, with their documents,
bytes and indexes.`,

    find: `Usage: bsonobj find [FILE...] [options]

Print the documents that match. --out may name the input.

${WHERE}
  --sort SPEC           such as '{ age: -1 }'; works on files larger than memory
  --skip N, --limit N   leave out the first N; stop after N
  --update UPDATE       change each one printed: '{ $unset: { token: 1 } }'
  --update-where FILTER change only those that match, and keep the others
  --fields a,b.c        keep only these paths; -a,-b.c or '{ a: 0 }' drops them
  --count               print only how many match
  --out FOLDER/         a file for each collection; BSON unless --format is given
  --gzip                gzip the files of that folder
  --no-backup           keep no NAME.~1~ when writing over an input loses data
${MEMORY}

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
${MEMORY}

${OUTPUT}

Example:
  bsonobj count oplog.bson --by ns,op --limit 10`,

    diff: `Usage: bsonobj diff A B [options]

Show the documents that were added, removed and changed, whatever their order
and format. Exits with 0 for none, 1 for some, and 2 for trouble.

  --key a,b.c           the paths that pair documents (default _id)
${WHERE}
  --fields a,b.c        compare only these paths; -a,-b.c ignores them
${MEMORY}

${OUTPUT}

Example:
  bsonobj diff monday/ tuesday/ --collection shop.orders --fields -updatedAt`,

    stats: `Usage: bsonobj stats [FILE...] [options]

List each path with its types, how often it occurs, and its share of the bytes.

${WHERE}
  --format NAME         json for a line each, or typescript for an interface`,

    validate: `Usage: bsonobj validate [FILE...] [options]

Check every document, and report each fault with its place. Exits with 1 if
there is any.`,
  }),
);

export function helpFor(command: string | undefined): string {
  const own = COMMANDS.get(command);
  return own === undefined ? OVERVIEW : `${own}\n\n${INPUT}`;
}
