// Bundles the main entry and runs it in headless Chromium, under a policy that forbids `eval`: once with
// WebAssembly allowed, and once without.
// CHROMIUM names the browser; by default it is the `chromium` on the PATH.

import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { rolldown } from 'rolldown';
import { report } from './report.js';

const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, 'chromium'));
const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
if (executablePath === undefined) {
  throw new Error('Install chromium, or name a browser in CHROMIUM');
}

const bundle = await rolldown({ input: 'test/browser/page.js', platform: 'browser' });
const [{ code }] = (await bundle.generate({ minify: true })).output;

const server = createServer((request, response) => {
  const isScript = request.url === '/page.js';
  response.writeHead(200, {
    'Content-Type': `${isScript ? 'text/javascript' : 'text/html'}; charset=utf-8`,
    'Content-Security-Policy': `default-src 'self'${request.url === '/wasm' ? " 'wasm-unsafe-eval'" : ''}`,
    // These two make SharedArrayBuffer available.
    'Cross-Origin-Opener-Policy': 'same-origin',
    'Cross-Origin-Embedder-Policy': 'require-corp',
  });
  response.end(isScript ? code : '<!doctype html><script type="module" src="/page.js"></script>');
});
await once(server.listen(0, '127.0.0.1'), 'listening');

const args = [
  '--disable-gpu',
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];
const browser = await chromium.launch({ executablePath, args });
try {
  for (const allowsKernel of [true, false]) {
    const page = await browser.newPage();
    page.on('pageerror', (error) => console.error(error));
    await page.goto(`http://127.0.0.1:${server.address().port}/${allowsKernel ? 'wasm' : ''}`);
    console.log(
      `Chromium ${browser.version()}, WebAssembly ${allowsKernel ? 'allowed' : 'forbidden'}`,
    );
    const results = await page.evaluate(() => globalThis.results);
    const hasKernel = await page.evaluate(() => globalThis.hasKernel === true);
    console.log(`The kernel ${hasKernel ? 'ran' : 'did not run'}.`);
    if (!report(results) || hasKernel !== allowsKernel) process.exitCode = 1;
  }
} finally {
  await browser.close();
  server.close();
}
