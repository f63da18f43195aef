import { execFileSync } from 'node:child_process';

/** Runs a module in a process of its own, against the built package, and parses the JSON it prints. */
export function runInChild(flags, code) {
  const output = execFileSync(process.execPath, [...flags, '--input-type=module'], { input: code });
  return JSON.parse(output);
}
