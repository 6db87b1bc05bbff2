import { existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';

function findChromium() {
  const onPath = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)));
  const found = process.env.CHROMIUM ?? onPath.find((path) => existsSync(path));
  if (!found) throw new Error('These tests need Chromium: install it, or set CHROMIUM to its path.');
  return found;
}

/**
 * Call while collecting tests. Returns a function that opens a report, by its path or its address. A test
 * fails when its page writes to the console, throws, opens a dialog or asks for anything but its own file or server.
 */
export function reportBrowser() {
  let browser;
  let faults = [];
  beforeAll(async () => void (browser = await chromium.launch({ executablePath: findChromium() })));
  afterAll(() => browser?.close());
  afterEach(async () => {
    await Promise.all(browser.contexts().map((context) => context.close()));
    const seen = faults;
    faults = [];
    expect(seen).toEqual([]);
  });
  return async (path, options = {}) => {
    const isServed = path.startsWith('http://');
    const url = isServed ? path : pathToFileURL(path).href;
    const own = isServed ? `${new URL(url).origin}/` : url;
    const page = await browser.newPage({
      viewport: { width: 1366, height: 768 },
      offline: !isServed,
      ...options,
    });
    page.on('console', (message) => {
      // The browser logs a refusal that the page goes on to explain.
      if (!message.text().includes('status of 422')) faults.push(`console: ${message.text()}`);
    });
    page.on('pageerror', (error) => faults.push(`error: ${error.stack}`));
    page.on('dialog', (dialog) => faults.push(`dialog: ${dialog.message()}`) && dialog.dismiss());
    page.on('request', (request) => {
      if (!request.url().startsWith(own) && !/^(data|blob):/.test(request.url()))
        faults.push(`request: ${request.url()}`);
    });
    await page.goto(url);
    return page;
  };
}

export const openTab = (page, name) => page.getByRole('tab', { name }).click();

export const press = (scope, name) => scope.getByRole('button', { name, exact: true }).click();

export async function downloaded(page, click) {
  const [download] = await Promise.all([page.waitForEvent('download'), click()]);
  return readFileSync(await download.path());
}

export const eventually = (read) => expect.poll(read, { timeout: 30_000 });

/** Waits until the text of what `locator` finds holds `text`. */
export const expectText = (locator, text) => eventually(() => locator.textContent()).toContain(text);

/** The caption of the first viewer, once a frame is drawn. */
export async function caption(page) {
  return page.locator('.viewer canvas[aria-label^="Frame"]').first().getAttribute('aria-label');
}

/** Where a stored pixel is on the screen while the whole frame shows. */
export async function onScreen(page, size, { x, y }) {
  await caption(page);
  const box = await page.locator('.viewer').first().boundingBox();
  const scale = Math.min(box.width / size.width, box.height / size.height);
  return [
    box.x + box.width / 2 + (x - (size.width - 1) / 2) * scale,
    box.y + box.height / 2 - (y - (size.height - 1) / 2) * scale,
  ];
}

export const picture = (page, index = 0) =>
  page
    .locator('.viewer canvas')
    .nth(index)
    .evaluate((canvas) => canvas.toDataURL());
