import { checkingMetadata, checkOtherMetadata } from '../../dump/metadata-notices.js';
import { nameOf } from '../../engine/file-errors.js';
import type { Inputs } from '../../engine/input/inputs.js';
import { Pipeline } from '../../engine/jobs/pipeline.js';
import { type Arguments, BAD_DATA, CommandError } from '../arguments.js';
import { countOf, isClosedPipe, printable, type Terminal } from '../terminal/terminal.js';

/** Reports each fault, and goes on with the next document, or else the next file. */
export async function validate(_: Arguments, inputs: Inputs, terminal: Terminal): Promise<number> {
  const { account } = inputs;
  const pipeline = new Pipeline(inputs, terminal);
  let status = 0;
  await checkOtherMetadata(inputs);
  for (const source of inputs.sources) {
    const onListed = checkingMetadata(source, inputs);
    source.listed?.forEach(onListed);
    for (const file of source.files) {
      const before = account.faults;
      let documents = 0;
      let ending = '';
      try {
        for await (const { count } of pipeline.run({ kind: 'count' }, [file], { onListed }))
          documents += count;
      } catch (error) {
        if (!(error instanceof CommandError)) throw error;
        account.noteFault(error.message);
        status = Math.max(status, error.status);
        if (error.status !== BAD_DATA) continue;
        ending = '; nothing after the last fault could be read';
      }
      const verdict =
        account.faults === before
          ? terminal.paint('green', 'no faults')
          : terminal.paint('red', countOf(account.faults - before, 'fault'));
      const summary = `${countOf(documents, 'valid document')}, ${verdict}${ending}`;
      // The status is the verdict, so the work goes on even when no one reads the summaries.
      await terminal
        .print(`${printable(nameOf(file.path))}: ${summary}`)
        .catch((error) => isClosedPipe(error) || Promise.reject(error));
    }
  }
  return Math.max(status, account.isWhole() ? 0 : BAD_DATA);
}
