// Sizes, in bytes, of the fixed parts of the format.

/** The int32 in front of a document, a string or a binary. */
export const LENGTH_SIZE = 4;
/** A length and a terminator. */
export const EMPTY_DOCUMENT_SIZE = 5;
/** A length and a subtype. */
export const BINARY_HEADER_SIZE = 5;
export const OBJECT_ID_SIZE = 12;
export const DECIMAL128_SIZE = 16;
/** The binary subtype whose data repeats its own length. */
export const OLD_BINARY_SUBTYPE = 2;
/** Text is copied, and keys are compared, this many bytes at a time. */
export const WORD_SIZE = 4;
