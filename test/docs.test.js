import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { needsServer, pagesOf, testManual } from './support/manual.js';

// mongodb/manual.test.js runs the others, on a real server.
testManual('.', { only: (code) => !needsServer(code) });

/** As GitHub makes them. */
const anchorsIn = (file) =>
  Array.from(readFileSync(file, 'utf8').matchAll(/^#+ (.*)/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test.each(pagesOf('.'))('%s links only to files and headings that exist', (page, text) => {
  const broken = [...text.matchAll(/\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)/g)].filter(
    ([, link, anchor]) => {
      const file = link ? resolve(page, '..', link) : page;
      return !existsSync(file) || (anchor && !anchorsIn(file).includes(anchor));
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});
