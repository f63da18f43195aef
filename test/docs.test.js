import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { pagesOf, testManual } from './support/manual.js';

testManual('.');

test.each(pagesOf('.'))('%s links only to files that exist', (page, text) => {
  const links = Array.from(text.matchAll(/\]\((?!https?:|#)([^)#\s]+)[^)\s]*\)/g), (m) => m[1]);
  expect(links.filter((link) => !existsSync(resolve(page, '..', link)))).toEqual([]);
});
