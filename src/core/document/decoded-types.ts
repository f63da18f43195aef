import type { Buffer } from 'buffer';
import type { Scalar } from '../codec/decode-scalar.js';
import type { Binary } from '../values/binary.js';
import type { Double } from '../values/double.js';
import type { Int32 } from '../values/int32.js';
import type { Long } from '../values/long.js';
import type { BSONRegExp } from '../values/regexp.js';
import type { BSONArray } from './bson-array.js';
import type { Document } from './document.js';
import type { Read } from './typed-paths.js';

// What the compiler knows of `toObject`. An option counts only where it is written as a literal.

/** What `toObject` gives for a field of that type: as `get` has it, with objects for documents. */
export type Decoded<V, Options> = unknown extends V
  ? V
  : V extends Document<infer Shape>
    ? unknown extends Shape
      ? Record<string, unknown>
      : Decoded<Shape, Options>
    : V extends bigint | Long | { readonly _bsontype: 'Long' }
      ? DecodedLong<Options>
      : V extends Scalar | undefined | { readonly _bsontype: string }
        ? DecodedScalar<Read<V>, Options>
        : V extends ReadonlyMap<string, infer Item>
          ? Record<string, Decoded<Item, Options>>
          : V extends ReadonlySet<infer Item> | BSONArray<infer Item>
            ? Decoded<Item, Options>[]
            : { [Name in keyof V]: Decoded<V[Name], Options> };

type DecodedLong<Options> = Options extends { useBigInt64: true }
  ? bigint
  : Options extends { promoteLongs: false } | { promoteValues: false }
    ? Long
    : number | Long;

type DecodedScalar<V, Options> = V extends number
  ? Options extends { promoteValues: false }
    ? Int32 | Double | Long
    : V
  : V extends Binary
    ? Options extends { promoteBuffers: true }
      ? Buffer
      : V
    : V extends RegExp
      ? Options extends { bsonRegExp: true }
        ? BSONRegExp
        : V
      : V;
