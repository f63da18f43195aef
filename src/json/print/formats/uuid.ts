import { UUID_SUBTYPE, type UUIDOrder, uuidText } from '../../../values/uuid.js';
import { binaryData, binarySubtype } from '../../../wire/elements.js';
import type { JSONFormat } from './by-name.js';
import type { Format } from './format.js';

/** mongosh's names for them. */
const CALLS: Readonly<Record<UUIDOrder, string>> = {
  standard: 'UUID',
  java: 'LegacyJavaUUID',
  csharp: 'LegacyCSharpUUID',
  python: 'LegacyPythonUUID',
};

/** The format of that name, with UUIDs as their text where it has a spelling for that. */
export function withUUIDs(format: Format, name: JSONFormat, order: UUIDOrder): Format {
  if (name !== 'relaxed' && name !== 'plain' && name !== 'shell') return format;
  return {
    ...format,
    binary(text, bytes, value): void {
      const subtype = binarySubtype(bytes, value);
      const uuid = uuidText(binaryData(bytes, value), subtype, order);
      if (uuid === undefined) format.binary(text, bytes, value);
      else if (name === 'relaxed') text.syntax(`{"$uuid":"${uuid}"}`);
      else if (name === 'plain') text.out.ascii(`"${uuid}"`);
      else text.out.ascii(`${CALLS[subtype === UUID_SUBTYPE ? 'standard' : order]}("${uuid}")`);
    },
  };
}
