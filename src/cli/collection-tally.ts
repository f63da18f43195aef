import type { Document } from '../document/document.js';
import type { Listed } from '../stream/archive-labels.js';
import type { ReadOptions } from '../stream/options.js';

export interface Total {
  documents: number;
  bytes: number;
  listed?: Listed;
}

/** Counts the documents of a source, in all and for each collection. Its `options` go to the reader. */
export class CollectionTally {
  readonly all: Total = { documents: 0, bytes: 0 };
  readonly byName = new Map<string, Total>();
  readonly options: ReadOptions;

  /** With a collection `picked`, the others are not listed. */
  constructor(picked: string | undefined, database: string | undefined) {
    this.options = {
      onListed: (listed) => {
        if (
          picked === undefined ||
          listed.name === picked ||
          listed.name === `${database}.${picked}`
        )
          this.totalOf(listed.name).listed = listed;
      },
      onDocument: (doc, collection) => {
        add(this.all, doc);
        if (collection !== undefined) add(this.totalOf(collection), doc);
      },
    };
  }

  private totalOf(name: string): Total {
    const known = this.byName.get(name);
    const total = known ?? { documents: 0, bytes: 0 };
    if (known === undefined) this.byName.set(name, total);
    return total;
  }
}

function add(total: Total, doc: Document): void {
  total.documents++;
  total.bytes += doc.objsize();
}
