/** A repeatable source of whole numbers: `random(n)` is below `n`. */
export function seeded(seed) {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  return (bound) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((state >>> 0) / 2 ** 32) * bound);
  };
}

const BYTES = [
  0, 1, 2, 3, 4, 5, 0x0b, 0x0c, 0x0f, 0x10, 0x13, 0x22, 0x2e, 0x5c, 0x7f, 0x80, 0xc2, 0xe0, 0xed,
  0xf4, 0xff,
];
const LENGTHS = [-1, 0, 1, 4, 5, 14, 0x7fffffff, -0x80000000, 0x7ffffffc];
const FRAGMENTS =
  String.raw`{ } [ ] ( ) , : " ' \ / + - . e E 0 9 \u \ud83d \u0000 // /* */ null new $ $oid $date $binary $type $code $scope $regex $options $numberLong $numberDecimal 1e999 9223372036854775808 Date( DBRef( Code( NaN é 😀`.split(
    ' ',
  );

/** A changed copy. Edits in place keep a document's frame sound, so they reach its inside. */
export function mutate(input, random, isText) {
  const pick = (list) => list[random(list.length)];
  let bytes = Buffer.from(input);
  const splice = (at, count, inserted) => {
    bytes = Buffer.concat([
      bytes.subarray(0, at),
      Buffer.from(inserted),
      bytes.subarray(at + count),
    ]);
  };
  const inPlace = [
    (at) => bytes.fill(bytes[at] ^ (1 << random(8)), at, at + 1),
    (at) => bytes.fill(pick(BYTES), at, at + 1),
    (at) => bytes.fill((bytes[at] + random(9) - 4) & 0xff, at, at + 1),
    (at) =>
      at + 4 <= bytes.length &&
      bytes.writeInt32LE(random(2) ? pick(LENGTHS) : bytes.length - at - random(8), at),
    (at) => bytes.copy(bytes, at, random(bytes.length)),
  ];
  const resizing = [
    (at) => splice(at, 1 + random(8), ''),
    (at) => splice(at, bytes.length, ''),
    (at) => splice(at, 0, bytes.subarray(random(bytes.length)).subarray(0, random(40))),
    (at) => splice(at, random(2), isText ? pick(FRAGMENTS) : [pick(BYTES)]),
  ];
  for (let edits = 1 + random(3); edits > 0 && bytes.length > 0; edits--) {
    pick(random(4) < (isText ? 3 : 1) ? resizing : inPlace)(random(bytes.length));
  }
  return bytes;
}
