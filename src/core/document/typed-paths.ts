import type { Scalar } from '../codec/decode-scalar.js';
import type { Binary } from '../values/binary.js';
import type { Decimal128 } from '../values/decimal128.js';
import type { Double } from '../values/double.js';
import type { Int32 } from '../values/int32.js';
import type { Long } from '../values/long.js';
import type { ObjectId } from '../values/object-id.js';
import type { BSONRegExp } from '../values/regexp.js';
import type { Timestamp } from '../values/timestamp.js';
import type { Path } from '../wire/path.js';
import type { BSONArray } from './bson-array.js';
import type { Document } from './document.js';
import type { Kind, Kinds, Value } from './kinds.js';

// What the compiler knows of a `Document<T>`. A path is followed name by name as it is written, and no
// list of all paths is ever made, so recursive types work and a wide type costs nothing.
//
// `Fans` is true where a name goes into each item of an array, as in `getAll`.

/** The value classes of `bson`, and ours that they stand for. */
interface DriverClasses {
  ObjectId: ObjectId;
  ObjectID: ObjectId;
  Long: number | Long;
  Timestamp: Timestamp;
  Decimal128: Decimal128;
  Binary: Binary;
  Int32: number;
  Double: number;
  BSONSymbol: string;
  BSONRegExp: RegExp | BSONRegExp;
}

type Leaf = Scalar | { readonly _bsontype: string } | undefined;
type List = readonly unknown[];
type Index = `${number}`;

/** What `get` gives for a field of that type. */
export type Read<V> = unknown extends V
  ? Value
  : V extends string | number | boolean | null | undefined | Timestamp
    ? V
    : V extends { readonly _bsontype: infer Name }
      ? Name extends keyof DriverClasses
        ? DriverClasses[Name]
        : Value
      : V extends bigint | Long
        ? number | Long
        : V extends Uint8Array
          ? Binary
          : V extends Int32 | Double
            ? number
            : V extends Scalar | Document
              ? V
              : V extends List
                ? Read<V[number]>[]
                : V extends BSONArray<infer Item>
                  ? Read<Item>[]
                  : Document<V>;

/** The type of a field; `never` for the members of a union that lack it. */
type Field<T, Name extends string, Fans> = unknown extends T
  ? unknown
  : T extends Document<infer Shape>
    ? Field<Shape, Name, Fans>
    : T extends BSONArray<infer Item>
      ? Field<Item[], Name, Fans>
      : T extends Leaf
        ? never
        : T extends List
          ? Name extends Index
            ? Name extends keyof T
              ? T[Name]
              : number extends T['length']
                ? T[number] | undefined
                : never
            : Fans extends true
              ? Field<Exclude<T[number], List>, Name, Fans>
              : never
          : T extends ReadonlyMap<string, infer Item>
            ? Item | undefined
            : Name extends keyof T
              ? T[Name] | (string extends keyof T ? undefined : never)
              : Name extends `${infer Key extends number & keyof T}`
                ? T[Key] | (number extends keyof T ? undefined : never)
                : never;

/** `undefined` when some member of the union lacks the field. */
type Gap<T, Name extends string, Fans> = T extends unknown
  ? [Field<T, Name, Fans>] extends [never]
    ? undefined
    : never
  : never;

type FieldOrGap<T, Name extends string, Fans> = [Field<T, Name, Fans>] extends [never]
  ? never
  : Field<T, Name, Fans> | Gap<T, Name, Fans>;

/** The type at a path; `never` when there is no such path, and `unknown` when it is not a literal. */
type At<T, P, Fans> = unknown extends T
  ? unknown
  : P extends string
    ? string extends P
      ? unknown
      : P extends `${infer Name}.${infer Rest}`
        ? At<FieldOrGap<T, Name, Fans>, Rest, Fans>
        : FieldOrGap<T, P, Fans>
    : P extends readonly [infer Name extends string | number, ...infer Rest]
      ? At<FieldOrGap<T, `${Name}`, Fans>, Rest, Fans>
      : P extends readonly []
        ? T
        : unknown;

type Names<T, Fans> = T extends Leaf
  ? never
  : T extends List
    ? '0' | (Fans extends true ? Names<Exclude<T[number], List>, false> : never)
    : Exclude<keyof T & string, `${string}.${string}`>;

/** The paths that go on from the good part of `P`, which an editor offers and an error lists. */
type Suggestions<T, P, Fans, Done extends string = ''> = P extends `${infer Name}.${infer Rest}`
  ? [FieldOrGap<T, Name, Fans>] extends [never]
    ? `${Done}${Names<T, Fans>}`
    : Suggestions<FieldOrGap<T, Name, Fans>, Rest, Fans, `${Done}${Name}.`>
  : `${Done}${Names<T, Fans>}`;

type Items<V> = V extends List ? V[number] : V extends BSONArray<infer Item> ? Item : V;
type Reached<T, P, Fans> = Fans extends true ? Items<At<T, P, true>> : At<T, P, false>;

/** Whether some value of that type can be read as that kind. */
type Fits<V, K> = K extends Kind
  ? [
      Extract<
        K extends 'long' | 'bigint' ? Exclude<Read<V>, Timestamp> : Read<V>,
        K extends 'long' | 'bigint' ? number | Long : Kinds[K]
      >,
    ] extends [never]
    ? false
    : true
  : true;

/** `P` itself when `T` has that path, with a value of the kind `K` if one is named. */
export type CheckedPath<T, P extends Path, K = undefined, Fans = false> = unknown extends T
  ? P
  : P extends unknown
    ? [At<T, P, Fans>] extends [never]
      ? Suggestions<T, P, Fans>
      : unknown extends Reached<T, P, Fans>
        ? P
        : Fits<Reached<T, P, Fans>, K> extends true
          ? P
          : `a path that holds the kind ${K & string}`
    : never;

/** What `get` gives at a path. */
export type ValueAt<T, P> =
  unknown extends At<T, P, false> ? Value | undefined : Read<At<T, P, false>>;

/** What `getAll` gives one of. */
export type ItemAt<T, P> =
  unknown extends At<T, P, true> ? Value : Exclude<Read<Reached<T, P, true>>, undefined>;

/** The type of the items of the array at a path, as `T` has it. */
export type StoredItemAt<T, P> =
  unknown extends At<T, P, false> ? unknown : Items<Extract<At<T, P, false>, List | BSONArray>>;

/** That value, narrowed to a kind where the type says more than the kind does. */
export type OfKind<V, K extends Kind> = Value extends V
  ? Kinds[K]
  : K extends 'document' | 'array'
    ? Extract<V, Kinds[K]>
    : Kinds[K];

/** `unknown` when `T` has every one of the paths, and otherwise a type that names those it lacks. */
export type HavingPaths<T, Paths extends readonly Path[]> = [Lacking<T, Paths[number]>] extends [
  never,
]
  ? unknown
  : { lacks: Lacking<T, Paths[number]> };

type Lacking<T, P> = P extends unknown ? ([At<T, P, false>] extends [never] ? P : never) : never;
