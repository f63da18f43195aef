import * as Layout from '../../kernel/layout.js';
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
  /** The kernel's code for this style, when it can print it. */
  readonly kernelFormat?: number;
}

const KERNEL_FORMATS: Readonly<Partial<Record<JSONFormat, number>>> = {
  relaxed: Layout.RELAXED,
  canonical: Layout.CANONICAL,
  plain: Layout.PLAIN,
};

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

export function styleOf(options: PrintOptions | undefined): Style {
  const { format: name = 'relaxed', pretty, uuid, replaceInvalidUtf8 } = options ?? {};
  const format = formatNamed(name);
  return {
    format: uuid === undefined ? format : withUUIDs(format, name, checkUUIDOrder(uuid)),
    pretty: Boolean(pretty),
    replace: replaceInvalidUtf8 === true,
    kernelFormat: pretty || uuid !== undefined ? undefined : KERNEL_FORMATS[name],
  };
}
