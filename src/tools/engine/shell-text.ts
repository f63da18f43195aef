import type { Element } from '../../core/document/element.js';
import { printToString } from '../../core/json/print/printer.js';
import { type PrintOptions, styleOf } from '../../core/json/print/style.js';
import { PLACE } from '../../core/wire/raw-element.js';

/** A value as the shell prints it, which is short and shows its type. */
export function shellText(element: Element, uuid?: PrintOptions['uuid']): string {
  const { bytes, value } = element[PLACE];
  return printToString(bytes, element.type, value, styleOf({ format: 'shell', uuid }));
}
