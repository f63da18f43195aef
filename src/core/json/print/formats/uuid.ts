import { UUID_SUBTYPE, type UUIDOrder, uuidText } from '../../../values/uuid.js';
import { binaryData, binarySubtype } from '../../../wire/elements.js';
import { RELAXED } from './extended.js';
import type { Format } from './format.js';
import { PLAIN } from './plain.js';
import { SHELL } from './shell.js';

/** mongosh's names for them. */
const CALLS: Readonly<Record<UUIDOrder, string>> = {
  standard: 'UUID',
  java: 'LegacyJavaUUID',
  csharp: 'LegacyCSharpUUID',
  python: 'LegacyPythonUUID',
};

/** Copying a format costs a good part of what printing a document does, so each is made once. */
const made = new Map<Format, Partial<Record<UUIDOrder, Format>>>();

/** That format, with UUIDs as their text where it has a spelling for that. */
export function withUUIDs(format: Format, order: UUIDOrder): Format {
  if (format !== RELAXED && format !== PLAIN && format !== SHELL) return format;
  const orders = made.get(format) ?? {};
  made.set(format, orders);
  orders[order] ??= make(format, order);
  return orders[order];
}

function make(format: Format, order: UUIDOrder): Format {
  return {
    ...format,
    binary(text, bytes, value): void {
      const subtype = binarySubtype(bytes, value);
      const uuid = uuidText(binaryData(bytes, value), subtype, order);
      if (uuid === undefined) format.binary(text, bytes, value);
      else if (format === RELAXED) text.syntax(`{"$uuid":"${uuid}"}`);
      else if (format === PLAIN) text.out.ascii(`"${uuid}"`);
      else text.out.ascii(`${CALLS[subtype === UUID_SUBTYPE ? 'standard' : order]}("${uuid}")`);
    },
  };
}
