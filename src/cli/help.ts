export const HELP = `Read, query and convert MongoDB dumps and exports, with no server.

Usage:
  bsonobj find [FILE...] [options]   print the documents that match
  bsonobj validate [FILE...]         report each fault with its place
  bsonobj stats [FILE...]            list the paths, their types and their sizes

A file is BSON, a mongodump archive, or JSON in any layout, and may be gzip.
With no FILE, or with -, standard input is read.

Options of find:
  --where FILTER        a MongoDB filter, in shell syntax
  --sort SPEC           such as '{ age: -1 }'; works on files larger than memory
  --fields a,b.c        keep only these paths; -a,-b.c or '{ a: 0 }' drops them
  --skip N, --limit N   leave out the first N; stop after N
  --count               print only how many match
  --format NAME         relaxed (the default), canonical, strict, shell, js,
                        plain, or bson (the default for --out FILE.bson)
  --pretty              put each field on a line of its own
  --array               print one JSON array
  --out FILE            replace FILE on success; it may be the input
  --memory MIB          what --sort holds at once (default 128)

Options of every command:
  --collection DB.NAME  take one collection from an archive
  --input-format NAME   bson, archive or json (default: told from the content)
  --encoding NAME       for text that is not UTF-8 or UTF-16: windows-1252, ...
  --legacy-regex        read {"$regex": ..., "$options": ...} as a regex
  --truncate-dates      cut dates that are finer than a millisecond
  --max-size MIB        the largest document to accept (default 256)
  -h, --help            show this text
  --version             show the version

Examples:
  bsonobj find users.bson --where '{ age: { $gte: 18 } }' --count
  bsonobj find users.bson.gz --sort '{ name: 1 }' --fields name,address.city
  bsonobj find dump.archive --collection shop.orders --out orders.json
  bsonobj find export.json --out export.bson

Exits with 0 on success, 1 for bad data, and 2 for bad usage.`;
