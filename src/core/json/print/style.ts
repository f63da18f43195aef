import * as Layout from '../../kernel/layout.js';
import { checkUUIDOrder, type UUIDOrder } from '../../values/uuid.js';
import { BSONError, expected } from '../../wire/errors/bson-error.js';
import { formatNamed, type JSONFormat } from './formats/by-name.js';
import { CANONICAL, RELAXED } from './formats/extended.js';
import type { Format } from './formats/format.js';
import { PLAIN, withQuotedLongs } from './formats/plain.js';
import { withUUIDs } from './formats/uuid.js';

/** How to print a document. */
export interface PrintOptions {
  /** Default: `'relaxed'`. */
  format?: JSONFormat;
  /** Put each field on a line of its own, indented by two spaces. Default: false. */
  pretty?: boolean;
  /** Print UUIDs as text in `relaxed`, `plain` and `shell`; a legacy order includes subtype 3. */
  uuid?: UUIDOrder;
  /** In `plain`, `'string'` prints every int64 in quotes, so that JavaScript clients keep all its digits. */
  longs?: 'number' | 'string';
  /** Print U+FFFD for invalid UTF-8, instead of throwing. Default: false. */
  replaceInvalidUtf8?: boolean;
}

/** `PrintOptions`, checked and looked up. */
export interface Style {
  readonly format: Format;
  readonly pretty?: boolean;
  readonly replace?: boolean;
  /** The kernel's code for this style, when it can print it. */
  readonly kernelFormat?: number;
}

const KERNEL_UUIDS: Readonly<Record<UUIDOrder, number>> = {
  standard: Layout.STANDARD_UUIDS,
  java: Layout.JAVA_UUIDS,
  csharp: Layout.CSHARP_UUIDS,
  python: Layout.PYTHON_UUIDS,
};

/** The kernel's code for a format and its options. A format made from one of these is not that one. */
export function kernelFormatOf(
  format: Format,
  pretty?: boolean,
  uuid?: UUIDOrder,
): number | undefined {
  const indented = pretty ? Layout.INDENTED : 0;
  if (format === CANONICAL) return Layout.CANONICAL + indented;
  const options = indented + (uuid === undefined ? 0 : KERNEL_UUIDS[uuid]);
  if (format === RELAXED) return Layout.RELAXED + options;
  return format === PLAIN ? Layout.PLAIN + options : undefined;
}

/** Each format's style with no other option, which is what most calls want. */
const bareStyles = new Map<JSONFormat, Style>();

export function bareStyleOf(format: JSONFormat): Style {
  let style = bareStyles.get(format);
  if (style === undefined) {
    style = styleOf({ format });
    bareStyles.set(format, style);
  }
  return style;
}

/** The style for the arguments of `jsonString`. */
export function styleFor(format: JSONFormat | PrintOptions, pretty: boolean): Style {
  const isOptions = typeof format === 'object' && format !== null;
  if (pretty) return styleOf(isOptions ? { ...format, pretty } : { format, pretty });
  return isOptions ? styleOf(format) : bareStyleOf(format);
}

export function styleOf(options: PrintOptions | undefined): Style {
  const { format: name = 'relaxed', pretty, uuid, longs, replaceInvalidUtf8 } = options ?? {};
  const bare = formatNamed(name);
  const format = uuid === undefined ? bare : withUUIDs(bare, checkUUIDOrder(uuid));
  const kernelFormat = kernelFormatOf(bare, pretty, uuid);
  const isQuoted = areLongsQuoted(longs, name);
  return {
    format: isQuoted ? withQuotedLongs(format) : format,
    pretty: Boolean(pretty),
    replace: replaceInvalidUtf8 === true,
    kernelFormat: isQuoted ? (kernelFormat ?? 0) + Layout.QUOTED_LONGS : kernelFormat,
  };
}

export function areLongsQuoted(longs: PrintOptions['longs'], format: string | undefined): boolean {
  if (longs === undefined) return false;
  if (longs !== 'number' && longs !== 'string')
    throw expected('invalid-argument', "'number' or 'string' for longs", longs);
  if (format !== 'plain')
    throw new BSONError('invalid-argument', "longs is for the format 'plain'");
  return longs === 'string';
}
