// What `bsonobj find FILE --where FILTER --count` does, as a script on bson and mingo.

import { createReadStream } from 'node:fs';
import { deserialize } from 'bson';
import { Query } from 'mingo';

const [file, filter] = process.argv.slice(2);
const query = new Query(JSON.parse(filter));
let rest = Buffer.alloc(0);
let count = 0;
for await (const chunk of createReadStream(file, { highWaterMark: 1 << 20 })) {
  const bytes = Buffer.concat([rest, chunk]);
  let at = 0;
  for (
    ;
    at + 4 <= bytes.length && at + bytes.readInt32LE(at) <= bytes.length;
    at += bytes.readInt32LE(at)
  ) {
    if (query.test(deserialize(bytes.subarray(at, at + bytes.readInt32LE(at))))) count++;
  }
  rest = bytes.subarray(at);
}
console.log(count);
