import { createHash } from 'node:crypto';
import { closeSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { StoredBlobs } from './blobs.js';
import { TOTAL_BYTES } from './budget.js';
import type { PageData } from './page-data.js';

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** The page's HTML, before and after the blobs. Only a page that `isServed` may make requests. */
export async function pageParts(
  names: readonly string[],
  isServed: boolean,
): Promise<{ head: string; tail: (data: PageData) => string }> {
  const { script, style, licences } = await import('./generated/page.js');
  const hash = createHash('sha256').update(script).digest('base64');
  const policy = [
    "default-src 'none'",
    `script-src 'sha256-${hash}'`,
    "style-src 'unsafe-inline'",
    'img-src data: blob:',
    ...(isServed ? ["connect-src 'self'"] : []),
  ].join('; ');
  const lines = (...texts: string[]): string => `${texts.join('\n')}\n`;
  return {
    head: lines(
      '<!doctype html>',
      '<html lang="en"><head><meta charset="utf-8">',
      `<meta http-equiv="Content-Security-Policy" content="${policy}">`,
      '<meta name="viewport" content="width=device-width, initial-scale=1">',
      `<title>${escapeHtml(names.join(', '))} · mbptrack</title>`,
      `<link rel="icon" href="data:,"><style>${style}</style></head>`,
      '<body><div id="app"><p class="empty">Loading the report. It needs JavaScript.</p></div>',
    ),
    tail: (data) =>
      lines(
        `<script type="application/json" id="data">${JSON.stringify(data).replaceAll('<', '\\u003c')}</script>`,
        `<pre id="licences" hidden>${escapeHtml(licences)}</pre>`,
        `<script>${script}</script></body></html>`,
      ),
  };
}

/** Streams a report to disk. `fill` adds the blobs and returns what the page reads as JSON. */
export async function writeReportFile(
  path: string,
  names: readonly string[],
  fill: (blobs: StoredBlobs) => Promise<PageData>,
): Promise<void> {
  const { head, tail } = await pageParts(names, false);
  const draft = `${path}.partial`;
  const file = openSync(draft, 'w');
  try {
    writeFileSync(file, head);
    const store = (id: number, deflated: Buffer): void =>
      writeFileSync(
        file,
        `<script type="text/plain" id="blob-${id}">${deflated.toString('base64')}</script>\n`,
      );
    writeFileSync(file, tail(await fill(new StoredBlobs(store, TOTAL_BYTES))));
    renameSync(draft, path);
  } finally {
    closeSync(file);
    rmSync(draft, { force: true });
  }
}
