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

// For reading by path, a run leaves most of the input free. There lie a plan, and where each of the
// run's documents starts.
export const PLAN = 0x3_0000;
export const PLAN_SIZE = 0x1_0000;
export const STARTS = 0x4_0000;
/** Each path of a plan has one bit of an int64. */
export const MAX_PATHS = 64;

// A node of a plan. Its children lie side by side, and the root is the first.
export const NODE_SIZE = 112;
/** Where its name is, and its size with the zero. */
export const NODE_NAME = 0;
export const NODE_NAME_SIZE = 4;
export const NODE_CHILDREN = 8;
export const NODE_CHILDREN_END = 12;
/** A bit for the size of each child's name, modulo 32. */
export const NODE_SIZES_BELOW = 16;
/** The number of the path that ends in it, or -1. */
export const NODE_PATH = 20;
/** The bits of the paths that reach it, of those that go on from it, and of those that go on by an index. */
export const NODE_PATHS = 24;
export const NODE_PATHS_BELOW = 32;
export const NODE_INDEXED_PATHS = 40;
/** Zeros, in which the kernel keeps the sizes of the names that it last met there. */
export const NODE_GUESSES = 48;
export const GUESS_COUNT = 64;

// A hit is two int32s: what was found, and where its value starts in the run.
export const HIT_SIZE = 8;
export const HIT_TYPE_BITS = 0xff;
/** An index reached it, so it is one value even if it is an array. */
export const HIT_IS_ITEM = 0x100;
export const HIT_PATH_SHIFT = 16;

// In place of where a document's results start: it was declined, or the probe has settled it.
export const NOT_DONE = -1;
export const DIFFERS = -2;
export const EQUALS = -3;

// A probe is a value that a plan's first path is compared with. Its type is zero when there is none.
export const PROBE = PLAN - 256;
export const PROBE_TYPE = 0;
/** A bit for each type whose values may equal it. */
export const PROBE_KIN = 4;
/** Whether it is all of the filter, so that a document which has it needs no hits. */
export const PROBE_IS_ALL = 8;
export const PROBE_SIZE = 12;
export const PROBE_VALUE = 16;
export const MAX_PROBE_SIZE = 240;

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
