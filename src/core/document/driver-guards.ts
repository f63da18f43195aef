import { labelOf } from '../values/value.js';
import { BSONError } from '../wire/errors/bson-error.js';

// What a `Document` has for the sake of the driver and Mongoose. Its fields are not its properties, so
// code that takes it for a plain object finds it empty, and an empty filter matches everything.
//
//   __v          Its ownership, under the name of Mongoose's version key. Mongoose checks that one in a
//                copy, and drops any other unknown property without a word.
//   $operators   The driver tells an update from a replacement by whether its first property starts with `$`.
//   _id          Throws when set. The driver sets it on what it inserts, and reports it as the `insertedId`.
//   $__          Throws when read. Mongoose reads it of whatever it is about to copy.
//   the tag      Is `Object`. Mongoose passes over a filter with any other, and then matches everything.

export function needsToDriver(use: string): BSONError {
  const reason = `A bsonobj Document cannot be ${use}; convert it with toDriver(doc, mongodb), or with toObject()`;
  return new BSONError('invalid-argument', reason);
}

/** For code that copies an instance by calling its constructor with nothing, as `class-transformer` does. */
export function constructedByHand(name: string): BSONError {
  const reason = `A bsonobj ${name} cannot be constructed or copied property by property; pass it on as it is, or decode it first`;
  return new BSONError('invalid-argument', reason);
}

function refuseCopy(): never {
  throw needsToDriver('spread or taken for an object, since its fields are not its properties');
}

/** A property of every document, which goes along into `{ ...doc }` and stops whoever writes that. */
export interface Ownership {
  readonly isOwned: boolean;
}

function ownership(isOwned: boolean): Ownership {
  // `structuredClone` stops at the label and prints it, where it would print a function's source.
  const guard = { label: labelOf('Document'), isOwned, toBSON: refuseCopy, toJSON: refuseCopy };
  // `bson` and Mongoose ask each value for this, even one that they go on to leave out.
  return Object.defineProperty(guard, '_bsontype', { get: refuseCopy });
}

export const OWNED: Ownership = /* @__PURE__ */ ownership(true);
export const UNOWNED: Ownership = /* @__PURE__ */ ownership(false);
