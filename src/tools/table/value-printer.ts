import { Printer } from '../../core/json/print/printer.js';
import type { Style } from '../../core/json/print/style.js';
import type { Writer } from '../../core/wire/writer.js';

/** Prints values of valid documents as JSON. One printer serves all the values of a buffer. */
export class ValuePrinter {
  private readonly out: Writer;
  private readonly style: Style;
  private bytes: Uint8Array | undefined;
  private printer: Printer | undefined;

  constructor(out: Writer, style: Style) {
    this.out = out;
    this.style = style;
  }

  print(bytes: Uint8Array, type: number, value: number): void {
    const printer =
      (bytes === this.bytes && this.printer) || new Printer(this.out, bytes, this.style);
    // One that fails is left in the middle of its value, so it is not kept.
    this.printer = undefined;
    printer.begin(type, value);
    printer.resume(Number.POSITIVE_INFINITY);
    this.bytes = bytes;
    this.printer = printer;
  }
}
