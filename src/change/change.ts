import { Document } from '../core/document/document.js';
import type { Element } from '../core/document/element.js';
import type { Timestamp } from '../core/values/timestamp.js';
import { errorAt } from './time.js';
import { stored, updated } from './writes.js';

/** One change to a database, from an oplog entry or from a change event. */
export interface Change {
  /** `'drop'` and `'rename'` are of a collection. `'other'` is any other command, such as one that makes an index. */
  readonly kind: 'insert' | 'update' | 'replace' | 'delete' | 'drop' | 'rename' | 'other';
  /** As `db.name`; only `db` for a change to a whole database. */
  readonly collection: string;
  /** The collection's new name, for a rename. */
  readonly to: string | undefined;
  /** The `_id` of the document. It is `eoo()` for a change to no one document. */
  readonly id: Element;
  /**
   * The `_id`, and the shard key where the input has it: on a cluster, two documents may have one `_id`. It
   * is empty for a change to no one document.
   */
  readonly key: Document;
  /** When it took effect. All of a transaction has the time of its commit. It is zero for an event that has none. */
  readonly time: Timestamp;
  /** The event or entry that it came from. For `applyOps`, that is the one operation inside. */
  readonly entry: Document;
  /**
   * The document afterwards, owned, with the bytes that the server stored. It is `undefined` after a delete or a
   * drop, and after an update of no document. A rename and an `'other'` give `before`.
   */
  apply(before: Document | undefined): Document | undefined;
}

/** What is known of a change from its spelling. */
export interface Parts extends Omit<Change, 'apply' | 'to' | 'key'> {
  readonly to?: string;
  /** What it wrote: a whole document, an update, or a command. */
  readonly body: Document;
  /** A shard moved or cleaned up some data, which is no user's write. */
  readonly isMigration?: boolean;
  /** An update that makes its document if that is missing. */
  readonly isUpsert?: boolean;
}

export class ReadChange implements Change {
  readonly kind: Change['kind'];
  readonly collection: string;
  readonly to: string | undefined;
  readonly id: Element;
  readonly time: Timestamp;
  readonly entry: Document;
  readonly body: Document;
  readonly isMigration: boolean;
  readonly isUpsert: boolean;

  constructor(parts: Parts) {
    this.kind = parts.kind;
    this.collection = parts.collection;
    this.to = parts.to;
    this.id = parts.id;
    this.time = parts.time;
    this.entry = parts.entry;
    this.body = parts.body;
    this.isMigration = parts.isMigration === true;
    this.isUpsert = parts.isUpsert === true;
  }

  get key(): Document {
    const { entry, id, kind } = this;
    if (id.eoo()) return Document.EMPTY;
    const name = entry.hasField('op') ? (kind === 'delete' ? 'o' : 'o2') : 'documentKey';
    const key = entry.getObjectField(name);
    return key.hasField('_id') ? key : id.wrap();
  }

  hasShardKey(): boolean {
    return this.key.nFields() > 1;
  }

  apply(before: Document | undefined): Document | undefined {
    const { kind, body } = this;
    if (kind === 'rename' || kind === 'other') return before;
    if (kind === 'delete' || kind === 'drop') return undefined;
    try {
      body.validate();
      if (kind !== 'update') return stored(body);
      const old = before ?? (this.isUpsert ? this.id.wrap() : undefined);
      return old && updated(old, this.updateFor(old));
    } catch (error) {
      throw errorAt(this.time, error);
    }
  }

  /** The update in the oplog's spelling. */
  protected updateFor(_before: Document): Document {
    return this.body;
  }
}
