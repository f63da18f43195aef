/**
 * The capturing groups that a pattern has opened so far. A backreference to a group that took no part in
 * the match fails in PCRE2 and passes in JavaScript, which also forgets a group at each turn of a repeat.
 * So the two agree only on a group that is sure to have matched, and this keeps track of which are.
 */
export class Groups {
  count = 0;
  private readonly numbers = new Map<string, number>();
  private readonly sure = new Set<number>();
  /** The sure ones, in the order in which they closed. */
  private readonly closed: number[] = [];

  /** Gives the new group's number, or undefined when its name is taken. */
  open(name: string | undefined): number | undefined {
    if (name === undefined) return ++this.count;
    if (this.numbers.has(name)) return undefined;
    this.numbers.set(name, ++this.count);
    return this.count;
  }

  close(number: number): void {
    this.sure.add(number);
    this.closed.push(number);
  }

  /** A moment to give to `doubtSince`. */
  mark(): number {
    return this.closed.length;
  }

  /** The groups that closed since the mark may not have matched. */
  doubtSince(mark: number): void {
    for (const number of this.closed.splice(mark)) this.sure.delete(number);
  }

  /** The group that a name, a number, or a count back such as `-1` means, if it is sure to have matched. */
  find(reference: string): number | undefined {
    const number = reference.startsWith('-')
      ? this.count + 1 + Number(reference)
      : (this.numbers.get(reference) ?? Number(reference));
    return this.sure.has(number) ? number : undefined;
  }
}
