import { createHash } from 'node:crypto';
import { closeSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { Blobs } from './blobs.js';
import { TOTAL_BYTES } from './budget.js';
import type { PageData } from './page-data.js';

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Streams a report to disk. `fill` adds the blobs and returns what the page reads as JSON. */
export async function writeReportFile(
  path: string,
  title: string,
  fill: (blobs: Blobs) => Promise<PageData>,
): Promise<void> {
  const { script, style, licences } = await import('./generated/page.js');
  const hash = createHash('sha256').update(script).digest('base64');
  const policy = `default-src 'none'; script-src 'sha256-${hash}'; style-src 'unsafe-inline'; img-src data: blob:`;
  const draft = `${path}.partial`;
  const file = openSync(draft, 'w');
  const write = (...lines: string[]): void => writeFileSync(file, `${lines.join('\n')}\n`);
  try {
    write(
      '<!doctype html>',
      '<html lang="en"><head><meta charset="utf-8">',
      `<meta http-equiv="Content-Security-Policy" content="${policy}">`,
      '<meta name="viewport" content="width=device-width, initial-scale=1">',
      `<title>${escapeHtml(title)}</title><link rel="icon" href="data:,"><style>${style}</style></head>`,
      '<body><div id="app"><p class="empty">Loading the report. It needs JavaScript.</p></div>',
    );
    const store = (id: number, deflated: Buffer): void =>
      write(`<script type="text/plain" id="blob-${id}">${deflated.toString('base64')}</script>`);
    const data = await fill(new Blobs(store, TOTAL_BYTES));
    write(
      `<script type="application/json" id="data">${JSON.stringify(data).replaceAll('<', '\\u003c')}</script>`,
      `<pre id="licences" hidden>${escapeHtml(licences)}</pre>`,
      `<script>${script}</script></body></html>`,
    );
    renameSync(draft, path);
  } finally {
    closeSync(file);
    rmSync(draft, { force: true });
  }
}
