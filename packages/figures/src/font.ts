// The one typeface comes with the package, so a figure is the same on every machine.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

export interface Font {
  readonly file: Buffer;
  widthOf(text: string, size: number): number;
  /** The letters as an SVG path of size 1000, with y upwards. */
  outlineOf(text: string): string;
}

const FILE = 'dejavu-fonts-ttf/ttf/DejaVuSansCondensed.ttf';
const MOST_REMEMBERED = 2000;

let loaded: Promise<Font> | undefined;

async function read(): Promise<Font> {
  const { create } = await import('fontkit');
  const file = readFileSync(createRequire(import.meta.url).resolve(FILE));
  const face = create(file) as import('fontkit').Font;
  const scale = 1000 / face.unitsPerEm;
  // A movie sets the same labels in every frame.
  const known = new Map<string, { width: number; outline: string }>();
  const set = (text: string): { width: number; outline: string } => {
    const earlier = known.get(text);
    if (earlier) return earlier;
    const { glyphs, positions } = face.layout(text);
    let [advance, outline] = [0, ''];
    glyphs.forEach(({ path }, i) => {
      const { xOffset, yOffset, xAdvance } = positions[i];
      outline += path.transform(scale, 0, 0, scale, scale * (advance + xOffset), scale * yOffset).toSVG();
      advance += xAdvance;
    });
    if (known.size >= MOST_REMEMBERED) known.clear();
    known.set(text, { width: advance / face.unitsPerEm, outline });
    return set(text);
  };
  return { file, widthOf: (text, size) => size * set(text).width, outlineOf: (text) => set(text).outline };
}

export const loadFont = (): Promise<Font> => (loaded ??= read());
