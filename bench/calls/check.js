import { deepStrictEqual } from 'node:assert';
import * as bson from 'bson';

/** The peer's reading of BSON, with the types that it would lose made alike. */
const valuesOf = (bytes) => bson.EJSON.serialize(bson.deserialize(bytes), { relaxed: false });

/** An element stands for its value, and a document for its bytes or its fields. */
function expectSame(lib, ours, theirs) {
  if (Array.isArray(ours) && Array.isArray(theirs)) {
    deepStrictEqual(ours.length, theirs.length);
    for (const [index, item] of ours.entries()) expectSame(lib, item, theirs[index]);
  } else if (ours instanceof lib.Element) {
    expectSame(lib, ours.value(), theirs);
  } else if (ours instanceof lib.Document && theirs instanceof Uint8Array) {
    deepStrictEqual(valuesOf(ours.objdata()), valuesOf(theirs));
  } else {
    if (theirs === undefined) throw new Error('The peer gives nothing to compare');
    deepStrictEqual(valuesOf(lib.serialize({ v: ours })), valuesOf(bson.serialize({ v: theirs })));
  }
}

/** Calls each side once with each input, and throws unless their answers agree. */
export async function checkRow(lib, row, inputs) {
  const { name, ours, peer, expected, differ, check, as = (answer) => answer } = row;
  const answersOf = async (side) => {
    const answers = [];
    for (const input of inputs) answers.push(as(await side(input)));
    return answers;
  };
  try {
    const mine = await answersOf(ours);
    if (peer === undefined) return;
    const theirs = await answersOf(peer);
    if (check) check(mine, theirs);
    else if (!differ) expectSame(lib, mine, expected ? await answersOf(expected) : theirs);
  } catch (cause) {
    throw new Error(`The row "${name}" fails its check: ${cause.message}`, { cause });
  }
}
