import { renameSync } from 'node:fs';
import { sep } from 'node:path';
import { hasCode, isSystemError } from './file-errors.js';
import { keep } from './temporary.js';

// An output is written under another name, and renamed once it is whole.

/** On Windows, a rename fails in these ways while a virus scanner has the file open. */
const BUSY_CODES = ['EPERM', 'EACCES', 'EBUSY'];
const PAUSES_MS = [10, 30, 100, 300, 600];

export function draftIn(folder: string): string {
  return `${folder}${sep}bsonobj-${Math.random().toString(36).slice(2)}.tmp`;
}

export function isDraftName(name: string): boolean {
  return /^bsonobj-\w*\.tmp$/.test(name);
}

/** Tries again for a second while the file is busy. It blocks, so that no signal is handled between two renames. */
export function renamePatiently(from: string, to: string, pauses = PAUSES_MS): void {
  try {
    renameSync(from, to);
  } catch (error) {
    if (pauses.length === 0 || !isBusy(error)) throw error;
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pauses[0]);
    renamePatiently(from, to, pauses.slice(1));
  }
}

/** Runs the last step. If something else holds the target, the finished draft is kept, and the error names it. */
export function publish(draft: string, rename: () => void): void {
  try {
    rename();
  } catch (error) {
    if (!isSystemError(error) || !isBusy(error)) throw error;
    keep(draft);
    throw Object.assign(error, { draft });
  }
}

function isBusy(error: unknown): boolean {
  return BUSY_CODES.some((code) => hasCode(error, code));
}
