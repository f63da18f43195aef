import { fileURLToPath } from 'node:url';
import { timestampOf } from '../../../change/time.js';
import { BSONError, expected } from '../../../core/wire/errors/bson-error.js';
import type { ReplayOptions } from '../arguments.js';
import type { Replay } from './replay.js';

export function replayOf({
  oplogReplay,
  oplogFiles = [],
  oplogLimit,
}: ReplayOptions): Replay | undefined {
  if (
    !Array.isArray(oplogFiles) ||
    oplogFiles.some((each) => typeof each !== 'string' && !(each instanceof URL))
  )
    throw expected('invalid-argument', 'an array of paths for oplogFiles', oplogFiles);
  const files = oplogFiles.map((each) => (each instanceof URL ? fileURLToPath(each) : each));
  const limit = oplogLimit === undefined ? undefined : timestampOf(oplogLimit);
  if (oplogReplay) return { files, limit };
  if (files.length === 0 && limit === undefined) return undefined;
  throw new BSONError('invalid-argument', 'oplogFiles and oplogLimit need oplogReplay');
}
