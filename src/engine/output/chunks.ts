import type { Terminal } from '../../cli/terminal/terminal.js';
import { isTableFormat } from '../../node/file-names.js';
import * as Char from '../../wire/text/chars.js';
import type { Inputs } from '../input/inputs.js';
import type { OutputFormat } from './output-format.js';
import { type Renderer, tableChunks } from './tables.js';

/** The chunks of a whole output, each good until the next. `name` goes before what is said of it. */
export async function* chunksFor(
  form: OutputFormat,
  renderer: Renderer,
  inputs: Inputs,
  terminal: Terminal,
  name = '',
): AsyncIterableIterator<Uint8Array> {
  if (isTableFormat(form.format)) {
    const tell = (message: string): void => terminal.complain(name + message);
    return yield* tableChunks(form, renderer, inputs, terminal, tell);
  }
  let isEmpty = true;
  for await (const { bytes } of renderer.render(form)) {
    if (bytes.length === 0) continue;
    if (form.array && isEmpty) bytes[0] = Char.OPEN_BRACKET;
    isEmpty = false;
    yield bytes;
  }
  if (form.array) yield Buffer.from(isEmpty ? '[]\n' : '\n]\n');
}
