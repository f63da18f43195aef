import type { BSONError } from '../../wire/errors/bson-error.js';
import { type Arguments, BAD_DATA, CommandError } from '../arguments.js';
import { errorIn, nameOf } from '../file-errors.js';
import type { Inputs } from '../input/inputs.js';
import { countOf, printable, type Terminal } from '../terminal.js';
import { Work } from '../work/work.js';

/** Reports each fault, and goes on with the next document, or else the next file. */
export async function validate(_: Arguments, inputs: Inputs, terminal: Terminal): Promise<number> {
  const work = new Work(inputs, terminal);
  let status = inputs.losses().length > 0 ? BAD_DATA : 0;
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
        report(errorIn(file.path, error));
        if (error.line !== undefined) {
          ending = '; after each, text up to the next line that starts with { was passed over';
        }
      };
      for await (const { count } of work.run({ kind: 'count' }, [file], onError))
        documents += count;
    } catch (error) {
      if (report(error) !== BAD_DATA) continue;
      ending = '; nothing after the last fault could be read';
    }
    const verdict =
      faults === 0
        ? terminal.paint('green', 'no faults')
        : terminal.paint('red', countOf(faults, 'fault'));
    const summary = `${countOf(documents, 'valid document')}, ${verdict}${ending}`;
    // The status is the verdict, so the work goes on even when no one reads the summaries.
    await terminal.print(`${printable(nameOf(file.path))}: ${summary}`).catch(() => {});
  }
  return status;
}
