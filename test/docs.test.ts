import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ROOT } from './support/shared-data.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const prose = (page) => read(page).replace(/^```[^]*?^```/gm, '');

const DOCS = readdirSync(join(ROOT, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);
const PAGES = ['README.md', ...DOCS];
// npm packs the README and the licence without being told.
const PACKED = [...JSON.parse(read('package.json')).files, 'README.md', 'LICENSE'];

/** The anchors that GitHub and npm give to a page's headings. */
const anchorsOf = (page) =>
  Array.from(prose(page).matchAll(/^#+ (.*)/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );

const linksOf = (page) =>
  Array.from(prose(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g), ([, path, anchor]) => ({
    file: path ? posix.join(posix.dirname(page), path) : page,
    anchor,
  }));

function faultOf({ file, anchor }) {
  if (!existsSync(join(ROOT, file))) return `${file} does not exist`;
  if (!PACKED.some((entry) => `${file}/`.startsWith(`${entry}/`))) return `${file} is not in the tarball`;
  if (anchor && !anchorsOf(file).includes(anchor)) return `${file} has no heading #${anchor}`;
}

describe('the docs', () => {
  it.each(PAGES)('%s links only to what the tarball holds', (page) => {
    expect(linksOf(page).map(faultOf).filter(Boolean)).toEqual([]);
  });

  it('are all in the index of the README', () => {
    const linked = linksOf('README.md').map(({ file }) => file);
    expect(DOCS.filter((page) => !linked.includes(page))).toEqual([]);
  });

  it("name the reference data's folder on the contributors' page alone", () => {
    expect(PAGES.filter((page) => read(page).includes('../shared'))).toEqual(['docs/architecture.md']);
  });
});
