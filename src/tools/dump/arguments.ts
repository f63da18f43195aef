import type { Moment } from '../../change/time.js';

// What the public functions share. It imports nothing of the engine, whose declarations need Node's types.

/** A file or a `mongodump` folder, or the bytes of a file. */
export type Dump = string | URL | AsyncIterable<Uint8Array>;

/** How to bring a dump forward in time. */
export interface ReplayOptions {
  /** Apply the dump's oplog to its collections, as `mongorestore --oplogReplay` does. Default: false. */
  oplogReplay?: boolean;
  /** Later oplogs, oldest first. Each has to overlap the one before it. */
  oplogFiles?: readonly (string | URL)[];
  /** Leave out the entries of this time and later. It may be a `Timestamp`, a `Date`, or a text of either. */
  oplogLimit?: Moment;
}

/** How to read a time series. */
export interface MeasurementOptions {
  /** Give the measurements of each time series, under its own name, in place of its buckets. Default: false. */
  measurements?: boolean;
}

/** What messages call these options. */
export const DUMP_NAMES = {
  oplogReplay: 'oplogReplay',
  oplogFile: 'oplogFiles',
  measurements: 'the measurements option',
};
