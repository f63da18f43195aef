// Draws the README's picture from what the built command prints.
// After `npm run build`, run `node build/terminal-picture.js`.

import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { sampleDump } from '../examples/sample-dump.js';

export const PICTURE = new URL('../docs/terminal.svg', import.meta.url);

const CLI = fileURLToPath(new URL('../dist/cli.js', import.meta.url));
const COMMANDS = [
  ['list', 'dump/'],
  ['find', 'dump/', '--sort', '{ rating: -1 }', '--limit', '3', '--fields', 'name,rating'],
  ['count', 'dump/', '--by', 'address.city'],
];

const COLUMNS = 88;
const CELL_WIDTH = 8.4;
const LINE_HEIGHT = 20;
const MARGIN = 16;

/** Node cannot open a terminal, so the command is told that its pipe is one. */
const AS_TERMINAL = `data:text/javascript,Object.assign(process.stdout,{isTTY:true,columns:${COLUMNS}})`;

/** SVG attributes for each ANSI style code. */
const STYLES = {
  0: '',
  1: ' font-weight="bold"',
  2: ' fill="#8b949e"',
  31: ' fill="#ff7b72"',
  32: ' fill="#7ee787"',
  33: ' fill="#e3b341"',
  34: ' fill="#79c0ff"',
  36: ' fill="#56d4dd"',
};

function transcript() {
  const cwd = mkdtempSync(join(tmpdir(), 'bsonobj-picture-'));
  try {
    mkdirSync(join(cwd, 'dump/shop'), { recursive: true });
    writeFileSync(join(cwd, 'dump/shop/shops.bson'), sampleDump());
    return COMMANDS.map((args) => {
      const typed = args.map((arg) => (arg.includes(' ') ? `'${arg}'` : arg)).join(' ');
      const output = execFileSync(process.execPath, ['--import', AS_TERMINAL, CLI, ...args], {
        cwd,
        env: { ...process.env, NO_COLOR: '', TERM: 'xterm' },
      });
      return `\x1b[2m$\x1b[0m \x1b[1mnpx bsonobj ${typed}\x1b[0m\n${output}`;
    }).join('\n');
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

/** Each word is placed at its own column, so that tables line up in any monospace font. */
function drawLine(line, row) {
  const y = MARGIN + 14 + row * LINE_HEIGHT;
  let column = 0;
  let drawn = '';
  for (const run of `0m${line}`.split('\x1b[')) {
    const [, code, text] = run.match(/^(\d+)m(.*)/);
    for (const { 0: word, index } of text.matchAll(/\S+/g)) {
      const x = (MARGIN + (column + index) * CELL_WIDTH).toFixed(1);
      const escaped = word.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
      drawn += `<text x="${x}" y="${y}"${STYLES[code]}>${escaped}</text>`;
    }
    column += text.length;
  }
  return drawn;
}

/** The picture as SVG text. */
export function terminalPicture() {
  const lines = transcript().trimEnd().split('\n');
  const width = Math.ceil(2 * MARGIN + COLUMNS * CELL_WIDTH);
  const height = 2 * MARGIN + lines.length * LINE_HEIGHT;
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">
<title>bsonobj in a terminal</title>
<rect width="${width}" height="${height}" rx="8" fill="#0d1117"/>
<g font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="14" fill="#e6edf3">
${lines.map(drawLine).filter(Boolean).join('\n')}
</g>
</svg>
`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(PICTURE, terminalPicture());
