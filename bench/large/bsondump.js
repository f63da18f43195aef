import { execFileSync, spawnSync } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { devNull } from 'node:os';
import { join } from 'node:path';
import { DATA } from './files.js';
import { inSeconds, inTurns, timed } from './processes.js';

function bsondump(file, out = devNull) {
  const target = openSync(out, 'w');
  const start = performance.now();
  execFileSync('bsondump', ['--quiet', file], { stdio: ['ignore', target, 'inherit'] });
  closeSync(target);
  return { seconds: (performance.now() - start) / 1000 };
}

async function cells({ commands: [cli], fileOf, folder, runs, size }) {
  if (spawnSync('bsondump', ['--version']).error) return ['-', 'no bsondump on the PATH', '-'];
  const ours = (file, out) =>
    timed([cli, 'find', file, '--format', 'canonical', '--threads', '1'], { out });
  // The two spell some doubles differently, so each text has to read back as the dump.
  const small = await fileOf(DATA.all, size / 10);
  const [text, back] = [join(folder, 'text.json'), join(folder, 'back.bson')];
  for (const print of [ours, bsondump]) {
    print(small, text);
    timed([cli, 'find', text, '--format', 'bson'], { out: back });
    if (!readFileSync(back).equals(readFileSync(small))) throw new Error('The texts differ');
  }
  const file = await fileOf(DATA.all, size);
  const [own, peer] = inTurns([() => ours(file), () => bsondump(file)], runs);
  return [inSeconds(own), inSeconds(peer), `${(peer.seconds / own.seconds).toFixed(1)}×`];
}

/** The command beside MongoDB's own tool for the job. */
export const BSONDUMP = {
  size: 200,
  title: ({ size }) => `On ${size} MB of ${DATA.all.join(', ')}, with one thread`,
  heading: () => ['Job', 'Ours', '`bsondump`', 'Times as fast'],
  rows: [{ name: 'canonical JSON, beside `bsondump`', cells }],
};
