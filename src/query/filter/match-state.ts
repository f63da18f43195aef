import {
  type AtEnd,
  onPath,
  type QueryPath,
  type Test,
  type Walker,
} from '../../core/document/reach.js';
import { NOT_FOUND } from '../../core/wire/lookup.js';
import { FieldFinder } from '../field-finder.js';

/** What the tests of one filter share while it runs on a document. */
export class MatchState extends FieldFinder implements Walker {
  at = NOT_FOUND;
  position = NOT_FOUND;
  private readonly memories: Map<number, boolean>[] = [];

  override begin(): void {
    super.begin();
    this.position = NOT_FOUND;
    for (let i = 0; i < this.memories.length; i++) {
      if (this.memories[i].size > 0) this.memories[i].clear();
    }
  }

  /** `onPath` for a path from the top of the document, and not from an item. */
  fromTop(_text: string, path: QueryPath, test: Test, atEnd: AtEnd): Test {
    return onPath(this, path, test, atEnd);
  }

  /** A test that leaves the position as it was when it fails, though a part of it may have passed. */
  undoingFailure(test: Test): Test {
    return (bytes, type, value) => {
      const { position } = this;
      if (test(bytes, type, value)) return true;
      this.position = position;
      return false;
    };
  }

  /** Whether any of the tests passes, with the position of the first item that passed one. */
  takingFirstItem(tests: Test[]): Test {
    return (bytes, type, value) => {
      const { position } = this;
      const found = tests.flatMap((test) => {
        this.position = NOT_FOUND;
        return test(bytes, type, value) ? this.position : [];
      });
      const first = found.filter((each) => each !== NOT_FOUND).sort((a, b) => a - b);
      this.position = first.at(0) ?? position;
      return found.length > 0;
    };
  }

  /** A test that leaves the position as it was, whatever its result. */
  keepingPosition(test: Test): Test {
    return (bytes, type, value) => {
      const { position } = this;
      const result = test(bytes, type, value);
      this.position = position;
      return result;
    };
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
