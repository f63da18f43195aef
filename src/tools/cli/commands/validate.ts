import { BSONError } from '../../../core/wire/errors/bson-error.js';
import { countOf } from '../../../stream/counts.js';
import { checkingMetadata, checkOtherMetadata } from '../../dump/metadata-notices.js';
import { Pipeline } from '../../engine/jobs/pipeline.js';
import { isSystemError } from '../../files/file-errors.js';
import type { Call, Command } from '../command.js';
import { BAD_DATA, messageOf, statusOf } from '../failure.js';
import { INPUT_FLAGS } from '../inputs.js';
import { printable } from '../terminal/escapes.js';
import { isClosedPipe } from '../terminal/terminal.js';

/** Reports each fault, and goes on with the next document, or else the next file. */
export const validate: Command = { flags: INPUT_FLAGS, skips: true, run };

async function run({ inputs, others, terminal }: Call): Promise<number> {
  const { reporter } = inputs;
  const { account } = reporter;
  const pipeline = new Pipeline(inputs);
  let status = 0;
  await checkOtherMetadata(inputs, others);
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
        if (!(error instanceof BSONError) && !isSystemError(error)) throw error;
        reporter.fault(new BSONError('invalid-bson', messageOf(error)));
        status = Math.max(status, statusOf(error));
        if (statusOf(error) !== BAD_DATA) continue;
        ending = '; nothing after the last fault could be read';
      }
      const verdict =
        account.faults === before
          ? terminal.paint('green', 'no faults')
          : terminal.paint('red', countOf(account.faults - before, 'fault'));
      const summary = `${countOf(documents, 'valid document')}, ${verdict}${ending}`;
      // The status is the verdict, so the work goes on even when no one reads the summaries.
      await terminal
        .print(`${printable(file.name)}: ${summary}`)
        .catch((error) => isClosedPipe(error) || Promise.reject(error));
    }
  }
  return Math.max(status, account.isWhole() ? 0 : BAD_DATA);
}
