import type { BSONError } from '../../wire/errors/bson-error.js';
import { type Arguments, BAD_DATA, CommandError } from '../arguments.js';
import { errorIn, Inputs, nameOf } from '../input/inputs.js';
import { countOf, printable, type Terminal } from '../terminal.js';

/** Reports each fault, and goes on with the next document, or else the next file. */
export async function validate(args: Arguments, terminal: Terminal): Promise<number> {
  const inputs = new Inputs(args, terminal);
  let status = 0;
  for (const file of inputs.files) {
    let documents = 0;
    let faults = 0;
    const report = (error: unknown): number => {
      if (!(error instanceof CommandError)) throw error;
      terminal.complain(error.message);
      faults++;
      status = Math.max(status, error.status);
      return error.status;
    };
    let ending = '';
    try {
      const onError = (error: BSONError): void => {
        report(errorIn(file, error));
        if (error.line !== undefined) {
          ending = '; after each, text up to the next line that starts with { was passed over';
        }
      };
      for await (const batch of inputs.read(file, { onError })) documents += batch.length;
    } catch (error) {
      if (report(error) !== BAD_DATA) continue;
      ending = '; nothing after the last fault could be read';
    }
    const verdict = faults === 0 ? 'no faults' : countOf(faults, 'fault');
    const summary = `${countOf(documents, 'valid document')}, ${verdict}${ending}`;
    // The status is the verdict, so the work goes on even when no one reads the summaries.
    await terminal.print(`${printable(nameOf(file))}: ${summary}`).catch(() => {});
  }
  return status;
}
