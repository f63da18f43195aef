export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(?:\d{3})+$)/g, ',');
}

export function countOf(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** How many there are of each kind that there are any of. */
export class Counts<Kind> extends Map<Kind, number> {
  add(kind: Kind, count = 1): void {
    if (count > 0) this.set(kind, (this.get(kind) ?? 0) + count);
  }
}
