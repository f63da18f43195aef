import { EMPTY_DOCUMENT_SIZE } from '../../core/wire/sizes.js';
import * as Char from '../../core/wire/text/chars.js';
import { readText } from '../../core/wire/text/read-text.js';
import type { TextBuffer } from '../text-buffer.js';
import { ALIKE, type Likeness } from './likeness.js';
import type { Waiting } from './probe.js';
import { byteIn, type Run, runFrom } from './text-run.js';
import { Trail } from './text-trail.js';

// Finding the next document in text after damage. Every place here is an offset in the stream.
//
// What comes after an object tells a document from a value in one: a value leads to a closing bracket or
// a field. When more damage or the end hides that, there are three signs: it starts a line as documents
// do, it has their names, or the damaged document's brackets have all closed before it.

const SEVERAL = 3;
/** A document's text up to the end of its first name. */
const OPENING = /^\{\s*["']?[^\s"':{}]+/;
const OPENING_SIZE = 100;

export interface Damage {
  readonly start: number;
  /** Where the parser gave up. */
  readonly failure: number;
  readonly isInArray: boolean;
  /** A comma was wanted, so a document may start right there. */
  readonly lacksComma: boolean;
}

/** Where reading goes on. */
export interface Resumption {
  readonly at: number;
  readonly lines: number;
  readonly isInArray: boolean;
}

/** An object that may be a document. */
interface Candidate {
  readonly at: number;
  /** It starts a line, and is indented no more than documents are. */
  readonly isAligned: boolean;
  /** Undefined when there is nothing to compare it with. */
  readonly isAlike: boolean | undefined;
  readonly isEmpty: boolean;
}

export class TextSearch {
  /** The first place that it still needs. */
  at = 0;
  /** How far documents are known to be indented. */
  indent = 0;
  private readonly buffer: TextBuffer;
  private readonly likeness: Likeness;
  private opening: string | undefined;

  constructor(buffer: TextBuffer, likeness: Likeness) {
    this.buffer = buffer;
    this.likeness = likeness;
  }

  *after(damage: Damage): Waiting<Resumption> {
    const { buffer } = this;
    const { start } = damage;
    const trail = new Trail();
    const isDocument = byteIn(buffer, start) === Char.OPEN_BRACE;
    const indent = Math.max(this.indent, (isDocument && this.indentAt(start)) || 0);
    this.opening = this.openingAt(start, damage.failure);
    /** Reading goes on at `goal`, or looks at no object before `quietUntil`. */
    let goal: Omit<Resumption, 'lines'> | undefined;
    let quietUntil = damage.lacksComma ? start : start + 1;
    for (this.at = start; ; trail.add(byteIn(buffer, this.at++))) {
      const { at } = this;
      while (byteIn(buffer, at) === Char.END && !buffer.isEnded) yield;
      const byte = byteIn(buffer, at);
      if (byte === Char.END) return { at, lines: trail.linesTouched(), isInArray: false };
      if (byte === Char.OPEN_BRACE && at >= quietUntil) {
        const found = yield* this.judge(damage, trail, indent);
        if (typeof found === 'number') quietUntil = found;
        else [goal, quietUntil] = [found, Number.POSITIVE_INFINITY];
      }
      if (goal?.at === at) return { ...goal, lines: Math.max(trail.lines, Math.sign(at - start)) };
    }
  }

  /** Where reading goes on, among the objects from `at`; or else the end of those. */
  private *judge(
    damage: Damage,
    trail: Trail,
    indent: number,
  ): Waiting<Omit<Resumption, 'lines'> | number> {
    const { at, buffer } = this;
    const isAligned = (start: number): boolean => (this.indentAt(start) ?? indent + 1) <= indent;
    const objects: Candidate[] = [];
    const run = yield* runFrom(buffer, at, (start) => {
      const isEmpty = buffer.out.position === EMPTY_DOCUMENT_SIZE;
      objects.push({
        at: start,
        isAligned: isAligned(start),
        isAlike: this.isAlike(start),
        isEmpty,
      });
    });
    // One more bad document gets an error of its own.
    if (run.count === 0) return isAligned(at) ? { at, isInArray: damage.isInArray } : at;
    // Two bytes of noise can be an empty object.
    if (run.ending === 'damage' && objects.every((each) => each.isEmpty)) return run.end;
    if (run.ending === 'nested') {
      // Further damage can join an array of documents to the end of an inner one.
      const joined = objects.slice(0, -1).find((each) => each.isAligned && each.isAlike);
      const isSure = damage.isInArray && !this.likeness.mayBeNested();
      return joined && isSure ? { at: joined.at, isInArray: true } : run.end;
    }
    if (objects[0].isEmpty && !this.mayBeEmptyDocument(trail, indent)) return at + 1;
    const first = trail.announcesValue(at < damage.failure)
      ? this.amongValues(objects, run, damage, trail)
      : this.amongOthers(objects, run, damage, trail);
    if (first === undefined) return run.end;
    const next = byteIn(buffer, run.next);
    const isListed = run.count > 1 || next === Char.COMMA || next === Char.CLOSE_BRACKET;
    const isInArray =
      run.ending === 'array' || (damage.isInArray && isListed && run.ending !== 'document');
    return { at: first.at, isInArray };
  }

  /** A stray `{` before a document's last `}` makes an empty object too, but not in these places. */
  private mayBeEmptyDocument(trail: Trail, indent: number): boolean {
    if (trail.isOutside() || trail.last === Char.COMMA) return true;
    return (
      this.indentAt(this.at) === indent && byteIn(this.buffer, this.at + 1) === Char.CLOSE_BRACE
    );
  }

  /** The first document among objects that start as a value. There is one only if text was lost there. */
  private amongValues(
    objects: Candidate[],
    { ending, count, next }: Run,
    { isInArray }: Damage,
    trail: Trail,
  ): Candidate | undefined {
    const isField = trail.announcesField();
    const isListed = ({ isAlike, isAligned }: Candidate): boolean | undefined =>
      isAlike && (isAligned || !this.likeness.mayBeNested());
    // A file that is truncated just after an inner array ends as a whole one does.
    if (ending === 'array')
      return objects.find((each, index) => isInArray && (isListed(each) || (isField && index > 0)));
    const last = objects[count - 1];
    if (ending === 'document') {
      const isOnOneLine = this.indentAt(last.at) === undefined && this.indentAt(next) === undefined;
      const isAlone = last.isAligned && count === 1 && (isField || trail.last === Char.COMMA);
      // Before any whole document, a field's value that starts as they do is no sign enough.
      const mayFollow = isOnOneLine && !(isField && count === 1 && this.likeness.isEmpty());
      return isAlone || (last.isAlike && (last.isAligned || mayFollow)) ? last : undefined;
    }
    if (isInArray) return objects.find(isListed);
    // No object follows a field's value and a comma, so that comma stands where the document closed.
    if (ending === 'end' && isField && count === 2 && last.isAlike) return last;
    const isAlone = count === 1 && byteIn(this.buffer, next) !== Char.COMMA;
    const mayBeItem =
      this.likeness.mayBeNested() || byteIn(this.buffer, next) === Char.CLOSE_BRACKET;
    return isAlone && last.isAligned && ((last.isAlike && !mayBeItem) || isField)
      ? last
      : undefined;
  }

  private amongOthers(
    objects: Candidate[],
    { ending, count, next }: Run,
    { isInArray }: Damage,
    trail: Trail,
  ): Candidate | undefined {
    const [first] = objects;
    const isAlone = count === 1 && byteIn(this.buffer, next) !== Char.COMMA;
    const isFollowed = ending === 'document' || ending === 'end';
    // Damage may have hidden some brackets, so a stranger that leads into more damage needs another sign.
    const isDoubtful = first.isEmpty || (ending === 'damage' && first.isAlike === false);
    if (ending === 'array' || (trail.isOutside() && (!isDoubtful || first.isAligned))) return first;
    if (isFollowed && isAlone && trail.last !== Char.COMMA && !first.isEmpty) return first;
    const isWholeLine = this.indentAt(next) !== undefined || byteIn(this.buffer, next) === Char.END;
    return objects.find(
      ({ isAligned, isAlike = count >= SEVERAL }) =>
        isAlike || (isAligned && (isAlone ? isWholeLine : isInArray)),
    );
  }

  /** Of the object that was just parsed. Before any good document, the damaged one stands for them. */
  private isAlike(at: number): boolean | undefined {
    if (!this.likeness.isEmpty()) return this.likeness.score(this.buffer.out.bytes, 0) > ALIKE;
    return this.opening === undefined ? undefined : this.opening === this.openingAt(at);
  }

  private openingAt(at: number, limit = Number.POSITIVE_INFINITY): string | undefined {
    const { text, base } = this.buffer;
    const end = Math.min(at - base + OPENING_SIZE, text.position, limit - base);
    return OPENING.exec(readText(text.bytes, at - base, end, true))?.[0];
  }

  private indentAt(at: number): number | undefined {
    return this.buffer.indentAt(at - this.buffer.base);
  }
}
