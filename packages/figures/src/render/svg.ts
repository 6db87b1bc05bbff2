import { loadFont, type Font } from '../font.js';
import {
  DASHES,
  POINTS_PER_INCH,
  rectangle,
  rounded,
  WHITE,
  type PathShape,
  type PictureShape,
  type Scene,
  type Shape,
  type TextShape,
} from '../scene.js';
import { CRISP_DPI, pngOf, reducedTo } from './picture.js';

const escaped = (text: string): string =>
  text.replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, ' ').replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);

function attributes(values: Record<string, string | number | false | undefined>): string {
  return Object.entries(values)
    .map(([name, value]) => (value === undefined || value === false ? '' : ` ${name}="${value}"`))
    .join('');
}

function pathElement({ path, fill = 'none', stroke, lineWidth = 1, dashed, opacity }: PathShape): string {
  return `<path${attributes({
    ...{ d: path, fill, stroke, 'fill-opacity': opacity },
    'stroke-width': stroke && rounded(lineWidth),
    'stroke-dasharray': dashed && DASHES.map((length) => rounded(length * lineWidth)).join(' '),
  })}/>`;
}

/** Outlines need no font where the file is opened. The label keeps the words. */
function textElement({ text, x, y, size, colour, anchor = 0, upright }: TextShape, font: Font): string {
  const scale = (size / 1000).toPrecision(4);
  const transform =
    `translate(${rounded(x)} ${rounded(y)})${upright ? ' rotate(-90)' : ''} ` +
    `translate(${rounded(-anchor * font.widthOf(text, size))}) scale(${scale} -${scale})`;
  return `<path${attributes({ 'aria-label': escaped(text), transform, fill: colour, d: font.outlineOf(text) })}/>`;
}

async function pictureElement(picture: PictureShape, dpi: number | undefined): Promise<string> {
  const { left, top, width, height } = picture.box;
  const png = Buffer.from(await (dpi ? pngOf(reducedTo(picture, dpi)) : pngOf(picture, CRISP_DPI)));
  // Square pixels would come out uneven where they are hardly larger than the output's.
  const isEnlarged = dpi !== undefined && (width * dpi) / POINTS_PER_INCH >= 2 * picture.columns;
  return `<image${attributes({
    ...{ x: rounded(left), y: rounded(top), width: rounded(width), height: rounded(height) },
    preserveAspectRatio: 'none',
    'image-rendering': isEnlarged && 'optimizeSpeed',
    'xlink:href': `data:image/png;base64,${png.toString('base64')}`,
  })}/>`;
}

/** `dpi` is given when the SVG is only a step towards pixels. */
export async function toSvg({ width, height, shapes }: Scene, dpi?: number): Promise<string> {
  const font = await loadFont();
  const lines: string[] = [];
  const add = async (shape: Shape): Promise<void> => {
    if (shape.kind === 'text') lines.push(textElement(shape, font));
    else if (shape.kind === 'picture') lines.push(await pictureElement(shape, dpi));
    else if (shape.kind === 'clip') {
      const id = `clip${lines.length}`;
      lines.push(
        `<clipPath id="${id}"><path d="${rectangle(shape.box)}"/></clipPath><g clip-path="url(#${id})">`,
      );
      for (const inner of shape.shapes) await add(inner);
      lines.push('</g>');
    } else if (shape.path) lines.push(pathElement(shape));
  };
  for (const shape of shapes) await add(shape);
  const [across, down] = [width, height].map(rounded);
  const root = attributes({
    ...{ xmlns: 'http://www.w3.org/2000/svg', 'xmlns:xlink': 'http://www.w3.org/1999/xlink' },
    ...{ width: `${across}pt`, height: `${down}pt`, viewBox: `0 0 ${across} ${down}` },
    'stroke-linejoin': 'round',
  });
  const paper = `<rect width="${across}" height="${down}" fill="${WHITE}"/>`;
  return [`<svg${root}>`, paper, ...lines, '</svg>\n'].join('\n');
}
