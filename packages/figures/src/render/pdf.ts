import { buffer } from 'node:stream/consumers';
import { loadFont, type Font } from '../font.js';
import { DASHES, type PathShape, type Scene, type Shape, type TextShape } from '../scene.js';
import { CRISP_DPI, pngOf } from './picture.js';

type Document = PDFKit.PDFDocument;

function drawPath(pdf: Document, { path, fill, stroke, lineWidth = 1, dashed, opacity }: PathShape): void {
  if (fill) pdf.fillColor(fill, opacity);
  if (stroke) pdf.strokeColor(stroke).lineWidth(lineWidth).lineJoin('round');
  if (dashed) pdf.dash(DASHES[0] * lineWidth, { space: DASHES[1] * lineWidth });
  pdf.path(path);
  if (fill && stroke) pdf.fillAndStroke();
  else if (fill) pdf.fill();
  else pdf.stroke();
}

function drawText(pdf: Document, shape: TextShape, font: Font): void {
  const { text, x, y, size, colour, anchor = 0, upright } = shape;
  pdf.translate(x, y);
  if (upright) pdf.rotate(-90);
  pdf.fontSize(size).fillColor(colour);
  pdf.text(text, -anchor * font.widthOf(text, size), 0, { lineBreak: false, baseline: 'alphabetic' });
}

async function draw(pdf: Document, shape: Shape, font: Font): Promise<void> {
  pdf.save();
  if (shape.kind === 'text') drawText(pdf, shape, font);
  else if (shape.kind === 'picture') {
    const { left, top, width, height } = shape.box;
    pdf.image(Buffer.from(await pngOf(shape, CRISP_DPI)), left, top, { width, height });
  } else if (shape.kind === 'clip') {
    const { left, top, width, height } = shape.box;
    pdf.rect(left, top, width, height).clip();
    for (const inner of shape.shapes) await draw(pdf, inner, font);
  } else if (shape.path) drawPath(pdf, shape);
  pdf.restore();
}

/** One page of the figure's size, with vector lines and the font embedded. */
export async function toPdf({ width, height, shapes }: Scene): Promise<Uint8Array> {
  const [{ default: PdfDocument }, font] = await Promise.all([import('pdfkit'), loadFont()]);
  const pdf = new PdfDocument({
    ...{ size: [width, height], margin: 0, pdfVersion: '1.4' },
    info: { Creator: 'mbptrack' },
  });
  const bytes = buffer(pdf);
  pdf.font(font.file);
  for (const shape of shapes) await draw(pdf, shape, font);
  pdf.end();
  return bytes;
}
