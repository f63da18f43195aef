import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { PICTURE, terminalPicture } from '../build/terminal-picture.js';

test('the README’s picture shows what the command prints today', () => {
  expect(readFileSync(PICTURE, 'utf8'), 'run node build/terminal-picture.js').toBe(
    terminalPicture(),
  );
});
