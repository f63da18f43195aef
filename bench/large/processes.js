import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { closeSync, createReadStream, openSync, rmSync } from 'node:fs';
import { devNull } from 'node:os';
import { join } from 'node:path';
import { median } from '../measure.js';

// Linux's `maxRSS` also counts the parent at the time of the fork; `VmHWM` is the child's own.
const REPORT_PEAK = `import { existsSync, readFileSync } from 'node:fs';
  import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => console.error('peak', existsSync('/proc/self/status')
    ? /VmHWM:\\s*(\\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1] : String(process.resourceUsage().maxRSS)));`;
const HOOK = ['--import', `data:text/javascript,${encodeURIComponent(REPORT_PEAK)}`];

/** The seconds and peak megabytes of a whole Node process. `piped` names a file that `cat` feeds it. */
export function timed(args, { piped, out = devNull, cwd } = {}) {
  const node = [process.execPath, ...HOOK, ...args];
  const [program, ...rest] = piped ? ['sh', '-c', 'cat "$0" | "$@"', piped, ...node] : node;
  const target = openSync(out, 'w');
  const start = performance.now();
  const { status, stderr } = spawnSync(program, rest, {
    cwd,
    stdio: ['ignore', target, 'pipe'],
    encoding: 'utf8',
  });
  const seconds = (performance.now() - start) / 1000;
  closeSync(target);
  if (status !== 0) throw new Error(`${args.join(' ')} failed:\n${stderr}`);
  return { seconds, memory: (Number(/^peak (\d+)$/m.exec(stderr)[1]) * 1024) / 1e6 };
}

/** The medians of each job, over `runs` turns that alternate between them. */
export function inTurns(jobs, runs) {
  const turns = Array.from({ length: runs }, () => jobs.map((job) => job()));
  const medianOf = (index, key) => median(turns.map((turn) => turn[index][key]));
  return jobs.map((_, index) => ({
    seconds: medianOf(index, 'seconds'),
    memory: medianOf(index, 'memory'),
  }));
}

/** Throws unless all the jobs print the same. Each takes the file to print to. */
export async function expectOneOutput(name, jobs, folder) {
  const out = join(folder, 'output');
  const digests = new Set();
  for (const job of jobs) {
    job(out);
    const hash = createHash('md5');
    for await (const chunk of createReadStream(out)) hash.update(chunk);
    digests.add(hash.digest('hex'));
  }
  rmSync(out);
  if (digests.size !== 1) throw new Error(`The outputs of "${name}" differ`);
}

export const ratio = (value) => `${value.toFixed(2)}×`;
export const inSeconds = ({ seconds }) => `${seconds.toFixed(2)} s`;
