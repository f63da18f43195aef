import { sourceBytes } from '../core/json/parse/source.js';
import { BSONError, expected } from '../core/wire/errors/bson-error.js';
import { asBuffer } from '../core/wire/runtime.js';
import type { Splitter } from './collector.js';

// Text in other encodings, turned into UTF-8. What cannot be decoded becomes half a surrogate pair,
// which the parser then refuses in its place, after the documents before it.

const UNDECODABLE = '\udc00';

/** Decodes the next chunk; with none, what is left over. */
type Decode = (chunk?: Uint8Array) => string;

/** The standard name of an encoding, such as `'utf-8'` for `'UTF8'`. */
export function encodingNamed(label: string): string {
  if (typeof TextDecoder === 'undefined') {
    throw new BSONError(
      'invalid-argument',
      'The encoding option needs TextDecoder, which this runtime lacks',
    );
  }
  try {
    return new TextDecoder(label.replace(/^utf-?(8|16)-?/i, 'utf-$1').replace(/^(utf-16)$/, '$1le'))
      .encoding;
  } catch {
    throw expected('invalid-argument', 'an encoding, such as "windows-1252"', label);
  }
}

/** Turns strings into UTF-8, holding back the first half of a pair that a chunk cuts. */
export class PairJoiner {
  private held = '';

  encode(text: string, isLast: boolean): Uint8Array {
    const whole = this.held + text;
    const last = whole.charCodeAt(whole.length - 1);
    const end = !isLast && last >= 0xd800 && last < 0xdc00 ? whole.length - 1 : whole.length;
    this.held = whole.slice(end);
    return sourceBytes(whole.slice(0, end));
  }
}

/** Puts a decoder in front of a splitter of UTF-8. */
export function transcoding(splitter: Splitter, encoding: string): Splitter {
  const decode = encoding.startsWith('utf-16')
    ? utf16Decoder(encoding === 'utf-16be')
    : legacyDecoder(encoding);
  const joiner = new PairJoiner();
  let isEnding = false;
  return {
    feed: (chunk) => splitter.feed(joiner.encode(decode(chunk), false)),
    flush: () => splitter.flush?.(),
    end(): void {
      splitter.feed(joiner.encode(decode(), true));
      isEnding = true;
    },
    step(): boolean {
      if (splitter.step()) return true;
      if (!isEnding) return false;
      isEnding = false;
      splitter.end();
      return true;
    },
  };
}

// `TextDecoder` either replaces a bad unit silently or gives up the whole chunk.
function utf16Decoder(isBigEndian: boolean): Decode {
  let oddByte: number[] = [];
  return (chunk) => {
    if (chunk === undefined) return oddByte.length > 0 ? UNDECODABLE : '';
    const bytes = new Uint8Array(oddByte.length + chunk.length);
    bytes.set(oddByte);
    bytes.set(chunk, oddByte.length);
    const even = bytes.length - (bytes.length % 2);
    oddByte = [...bytes.subarray(even)];
    const units = asBuffer(bytes.subarray(0, even));
    return (isBigEndian ? units.swap16() : units).toString('utf16le');
  };
}

function legacyDecoder(encoding: string): Decode {
  const decoder = new TextDecoder(encoding);
  return (chunk) =>
    decoder.decode(chunk, { stream: chunk !== undefined }).replaceAll('\ufffd', UNDECODABLE);
}
