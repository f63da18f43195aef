import { Cursor } from '../wire/cursor.js';
import * as Type from '../wire/type-codes.js';
import { isContainerType } from '../wire/types.js';

/** Names can be data, such as ids, so only this many paths are told apart. */
export const MAX_PATHS = 10_000;
const MAX_NAME_LENGTH = 200;

/** What was seen at one path. */
export class PathCount {
  readonly byType = new Map<number, { count: number; bytes: number }>();
  readonly fields = new Map<string, PathCount>();
  /** The items of arrays here, whatever their index. */
  items: PathCount | undefined;
}

/** Counts the paths of valid documents, in bounded memory. */
export class PathTally {
  readonly root = new PathCount();
  /** Values whose path was one too many. */
  uncounted = 0;
  private paths = 0;

  add(
    bytes: Uint8Array,
    offset: number,
    type: number = Type.DOCUMENT,
    parent: PathCount = this.root,
  ): void {
    for (const field = new Cursor(bytes, offset); field.next(); ) {
      const path = type === Type.ARRAY ? this.itemsOf(parent) : this.fieldOf(parent, field.name());
      if (path === undefined) {
        this.uncounted++;
        continue;
      }
      const seen = path.byType.get(field.type) ?? { count: 0, bytes: 0 };
      if (seen.count++ === 0) path.byType.set(field.type, seen);
      seen.bytes += field.end - field.at;
      if (isContainerType(field.type)) this.add(bytes, field.value, field.type, path);
    }
  }

  private itemsOf(parent: PathCount): PathCount | undefined {
    parent.items ??= this.newPath();
    return parent.items;
  }

  private fieldOf(parent: PathCount, whole: string): PathCount | undefined {
    // Joined afresh, since a slice would keep the whole name alive.
    const name =
      whole.length > MAX_NAME_LENGTH ? [...whole.slice(0, MAX_NAME_LENGTH), '…'].join('') : whole;
    const known = parent.fields.get(name);
    if (known !== undefined) return known;
    const path = this.newPath();
    if (path !== undefined) parent.fields.set(name, path);
    return path;
  }

  private newPath(): PathCount | undefined {
    return this.paths++ < MAX_PATHS ? new PathCount() : undefined;
  }
}
