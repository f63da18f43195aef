// What the kernel and its callers agree on: places in its memory, and the codes of the formats.

/** From 10^MIN_POWER to 10^MAX_POWER, the leading 128 bits of each power, rounded up. */
export const POWERS = 0x6000;
export const MIN_POWER = -342;
export const MAX_POWER = 324;

/** The 16 KiB table of a CRC, which is put here when the first one is asked for. */
export const CHECKSUM_TABLE = 0xa000;
/** The 64 bits of a CRC, before and after a call. */
export const CHECKSUM = 0xe000;

// What a call gives beside its result, each an int32.
export const OUTPUT_END = 0xf000;
/** How many documents it finished. */
export const COUNT = 0xf004;
/** Whether the last text that it printed is ASCII. */
export const IS_ASCII = 0xf008;
/** How many numbers of the documents that it parsed have more digits than a double keeps. */
export const ROUNDED = 0xf00c;

export const INPUT = 0x1_0000;
export const INPUT_SIZE = 0x40_0000;
/** The gap before it is padding, so that no load needs a check of its own. */
export const OUTPUT = 0x42_0000;
export const OUTPUT_SIZE = 0x100_0000;
/** Of 64 KiB each: up to the end of the output, and one more as padding. */
export const MEMORY_PAGES = 0x143;

// The code of a style is the sum of a format, perhaps an order of UUIDs, and the flags after those.
export const RELAXED = 0;
export const PLAIN = 1;
export const CANONICAL = 2;
export const FORMAT_BITS = 0x03;

export const STANDARD_UUIDS = 0x04;
export const JAVA_UUIDS = 0x08;
export const CSHARP_UUIDS = 0x0c;
export const PYTHON_UUIDS = 0x10;
export const UUID_BITS = 0x1c;

export const INDENTED = 0x20;
export const QUOTED_LONGS = 0x40;
