import { isAboutValue, isOperator, operatorsIn } from '../filter/compile.js';
import type { SortField } from '../sort/key-finder.js';
import { type Operand, partsOf } from '../specification.js';
import { common, FieldSpans, type Spans } from './spans.js';

/** Ranges are multiplied up to this many. */
export const MAX_RANGES = 10_000;

/** The spans of each field of the index, all of which one key lies in. */
export type Box = Spans[];

/** A matching document has a key in one of these. */
export type Bounds = Box[];

/** Reads the bounds of an index's fields from a filter that is known to be well formed. */
export class BoundsReader {
  private readonly fields: SortField[];
  private readonly spans: FieldSpans[];
  private readonly multikey: boolean;
  private readonly none: Bounds;

  constructor(fields: SortField[], multikey: boolean) {
    this.fields = fields;
    this.spans = fields.map((field) => new FieldSpans(field, multikey));
    this.multikey = multikey;
    this.none = [fields.map(() => undefined)];
  }

  /** @param above Inside an `$elemMatch`, its path and a dot. */
  ofFilter(parts: Operand[], above = ''): Bounds {
    return this.all(
      parts.map((part) => this.ofPart(part, above)),
      above,
    );
  }

  private ofPart(part: Operand, above: string): Bounds {
    const inner = (): Bounds[] => partsOf(part).map((each) => this.ofFilter(partsOf(each), above));
    if (part.name === '$and') return this.all(inner(), above);
    if (part.name === '$or') return inner().flat();
    if (isOperator(part)) return this.none;
    const path = above + part.name;
    const operators = operatorsIn(part);
    if (operators === undefined)
      return this.onPath(path, above !== '', (spans) => spans.ofValue(part));
    return this.all(
      operators.map((each) => this.ofOperator(each, operators, path, above)),
      above,
    );
  }

  private ofOperator(operator: Operand, siblings: Operand[], path: string, above: string): Bounds {
    if (operator.name === '$elemMatch') return this.ofElemMatch(partsOf(operator), path);
    if (operator.name !== '$all')
      return this.onPath(path, above !== '', (spans) => spans.ofOperator(operator, siblings));
    const items = partsOf(operator).map((item) => {
      const [match] = operatorsIn(item) ?? [];
      return match
        ? this.ofElemMatch(partsOf(match), path)
        : this.onPath(path, above !== '', (spans) => spans.ofValue(item));
    });
    return this.all(items, above);
  }

  /** One item meets all its conditions, so they hold for one key. */
  private ofElemMatch(parts: Operand[], path: string): Bounds {
    if (!isAboutValue(parts)) return this.ofFilter(parts, `${path}.`);
    return this.onPath(path, true, (spans) =>
      parts.map((operator) => spans.ofOperator(operator, parts)).reduce(common),
    );
  }

  private onPath(path: string, isInItem: boolean, spansOf: (field: FieldSpans) => Spans): Bounds {
    // To `$elemMatch` a number in a path is a name in each item. To an index it picks one item.
    const isBounded = (field: SortField): boolean =>
      field.path === path && !(isInItem && field.isIndex.includes(true));
    return [this.fields.map((field, i) => (isBounded(field) ? spansOf(this.spans[i]) : undefined))];
  }

  /** The bounds of conditions that must all hold. Leaving one out is always safe. */
  private all(conditions: Bounds[], above: string): Bounds {
    // Paths that part at their first name lie in no array together.
    const groups = this.fields.map(({ path }) => path.slice(above.length).split('.', 1)[0]);
    return conditions.reduce((a, b) => {
      const isTooMany =
        a.length * b.length > 1 && a.length * sizeOf(b) + b.length * sizeOf(a) > MAX_RANGES;
      if (isTooMany) return a.every(([first]) => first) ? a : b;
      return a.flatMap((x) => b.map((y) => this.both(x, y, groups)));
    }, this.none);
  }

  /** Two conditions on one array can be met by two items, and so by two keys. Only one then counts. */
  private both(a: Box, b: Box, groups: string[]): Box {
    if (!this.multikey) return a.map((spans, i) => common(spans, b[i]));
    const gains = a.map((spans, i) => worth(b[i]) - worth(spans));
    const gainIn = (group: string): number =>
      gains.find((gain, i) => gain !== 0 && groups[i] === group) ?? 0;
    return a.map((spans, i) => (gainIn(groups[i]) > 0 ? b[i] : spans));
  }
}

/** How narrow spans are likely to be: all keys, some ranges, some points, or at most one. */
function worth(spans: Spans): number {
  if (spans === undefined) return 0;
  if (spans.some(({ isPoint }) => !isPoint)) return 1;
  return spans.length > 1 ? 2 : 3;
}

function sizeOf(bounds: Bounds): number {
  return bounds.flat().reduce((sum, spans) => sum + (spans?.length ?? 0), bounds.length);
}
