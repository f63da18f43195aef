import { type FindField, fieldFinder } from '../../wire/field-index.js';
import { findField } from '../../wire/lookup.js';
import type { Test } from './path.js';

/** What the tests of one filter share while it runs on a document. */
export class Run {
  findField: FindField = findField;
  /** How many paths the filter has. */
  paths = 0;
  private readonly memories: Map<number, boolean>[] = [];

  /** Forgets the last document. */
  begin(): void {
    this.findField = fieldFinder(this.paths);
    for (let i = 0; i < this.memories.length; i++) {
      if (this.memories[i].size > 0) this.memories[i].clear();
    }
  }

  /** A test of arrays that looks at each one once, however many ways lead to it. */
  remembering(test: Test): Test {
    const memory = new Map<number, boolean>();
    this.memories.push(memory);
    return (bytes, type, value) => {
      const result = memory.get(value) ?? test(bytes, type, value);
      memory.set(value, result);
      return result;
    };
  }
}
