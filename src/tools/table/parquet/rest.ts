import { bareStyleOf } from '../../../core/json/print/style.js';
import { valueStart } from '../../../core/wire/elements.js';
import { FORMAT_MAX_SIZE } from '../../../core/wire/limits.js';
import { LENGTH_SIZE } from '../../../core/wire/sizes.js';
import * as Char from '../../../core/wire/text/chars.js';
import { readName } from '../../../core/wire/text/read-name.js';
import { Writer } from '../../../core/wire/writer.js';
import { IntList } from '../int-list.js';
import { ValuePrinter } from '../value-printer.js';

/** One step of a path: where a field's element starts, or `~index` for the item of a list. */
export type Step = number;

/** The last column under a pinned schema. Each row has the values that no other column took, by their paths. */
export class Rest {
  /** The text of each row that has any, after its length. */
  readonly out = new Writer(FORMAT_MAX_SIZE);
  readonly owners = new IntList();
  /** How many values, by their path with `[]` for an index. */
  counts = new Map<string, number>();
  private readonly json = new ValuePrinter(this.out, bareStyleOf('canonical'));
  private start: number | undefined;

  clear(): void {
    this.owners.clear();
    this.out.position = 0;
    this.counts = new Map();
  }

  add(bytes: Uint8Array, steps: Step[], at: number): void {
    const { out, counts } = this;
    let [path, kind] = ['', ''];
    for (const step of steps) {
      const name =
        step < 0 ? ~step : escaped(readName(bytes, step + 1, valueStart(bytes, step) - 1, false));
      path += `.${name}`;
      kind += step < 0 ? '[]' : `.${name}`;
    }
    counts.set(kind.slice(1), (counts.get(kind.slice(1)) ?? 0) + 1);
    const opening = this.start === undefined ? '{' : ',';
    this.start ??= out.claim(LENGTH_SIZE);
    out.text(`${opening}${JSON.stringify(path.slice(1))}:`);
    this.json.print(bytes, bytes[at], valueStart(bytes, at));
  }

  endRow(row: number): void {
    const { out, start } = this;
    if (start === undefined) return;
    out.byte(Char.CLOSE_BRACE);
    out.view.setInt32(start, out.position - start - LENGTH_SIZE, true);
    this.owners.push(row);
    this.start = undefined;
  }
}

/** So that a dot is always between two names, and no path is a key of Extended JSON such as `$oid`. */
function escaped(name: string): string {
  return name.replace(/[.\\]|^\$/g, '\\$&');
}
