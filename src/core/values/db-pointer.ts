import * as Type from '../wire/type-codes.js';
import type { Writer } from '../wire/writer.js';
import { checkString } from './arguments.js';
import { CLASS_NAME } from './foreign.js';
import { ObjectId, type ObjectIdLike } from './object-id.js';
import { INSPECT, LabelledValue, WRITE } from './value.js';

/** BSON's deprecated pointer to a document in another collection. */
export class DBPointer extends LabelledValue {
  readonly namespace: string;
  readonly id: ObjectId;

  constructor(namespace: string, id: ObjectIdLike) {
    super();
    this.namespace = checkString(namespace);
    // A missing id must be refused, not generated.
    this.id = new ObjectId(id ?? '');
    Object.freeze(this);
  }

  /** @internal */
  get [CLASS_NAME](): string {
    return 'DBPointer';
  }

  /** @internal */
  [WRITE](out: Writer): number {
    out.string(this.namespace);
    this.id[WRITE](out);
    return Type.DB_POINTER;
  }

  /** @internal */
  [INSPECT](): string {
    return `DBPointer(${JSON.stringify(this.namespace)}, ObjectId("${this.id}"))`;
  }
}
