import { checkUUIDOrder, type UUIDOrder } from '../../values/uuid.js';
import { formatNamed, type JSONFormat } from './formats/by-name.js';
import type { Format } from './formats/format.js';
import { withUUIDs } from './formats/uuid.js';

/** How to print a document. */
export interface PrintOptions {
  /** Default: `'relaxed'`. */
  format?: JSONFormat;
  /** Put each field on a line of its own, indented by two spaces. Default: false. */
  pretty?: boolean;
  /** Print UUIDs as text in `relaxed`, `plain` and `shell`; a legacy order includes subtype 3. */
  uuid?: UUIDOrder;
  /** Print U+FFFD for invalid UTF-8, instead of throwing. Default: false. */
  replaceInvalidUtf8?: boolean;
}

/** `PrintOptions`, checked and looked up. */
export interface Style {
  readonly format: Format;
  readonly pretty?: boolean;
  readonly replace?: boolean;
}

export function styleOf(options: PrintOptions | undefined): Style {
  const { format: name = 'relaxed', pretty, uuid, replaceInvalidUtf8 } = options ?? {};
  const format = formatNamed(name);
  return {
    format: uuid === undefined ? format : withUUIDs(format, name, checkUUIDOrder(uuid)),
    pretty: Boolean(pretty),
    replace: replaceInvalidUtf8 === true,
  };
}
