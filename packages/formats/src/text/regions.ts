import { UserError, type Point } from '@mbptrack/core';
import { quoted } from '../faults.js';

const CENTRED =
  /^\+?\s*(?:(?:circle|box|diamond|cross|x|arrow|boxcircle)\s+(?=point))?(point|circle|ellipse|box|annulus)\b\s*\(?([^)]*)/i;
const SKY_SYSTEM =
  /^(fk[45]|icrs|galactic|ecliptic|[jb](2000|1950)|wcs[a-z]?|linear|amplifier|detector|helio\w*)$/i;

export function isRegionFile(text: Buffer): boolean {
  return /^# Region file format|^[ \t]*(\w+;[ \t]*)?(point|circle|ellipse|box|annulus|polygon)[ \t]*[( ][ \t]*[-+\d.]/im.test(
    text.toString('utf8', 0, 4096),
  );
}

/** The centres of DS9 regions. DS9 counts pixels from 1; the tags are those that our own export writes. */
export function parseRegions(text: Buffer, path: string): Point[] {
  const points: Point[] = [];
  let system = 'image';
  const lines = text.toString().split('\n');
  lines.forEach((line, index) => {
    const fail = (message: string): never => {
      throw new UserError(`${path}:${index + 1}: ${message}`);
    };
    const tags = [...line.matchAll(/tag=\{(frame|particle) (\d+)\}/g)].map(([, name, value]) => [
      name,
      Number(value),
    ]);
    for (const statement of line
      .replace(/^\s*global\b.*/i, '')
      .split('#', 1)[0]
      .split(';')
      .map((each) => each.trim())) {
      if (statement === '') continue;
      if (/^(image|physical)$/i.test(statement) || SKY_SYSTEM.test(statement)) {
        system = statement.toLowerCase();
        continue;
      }
      if (SKY_SYSTEM.test(system)) {
        fail(
          `the regions are in ${system} coordinates. Save them from DS9 with the coordinate system "image".`,
        );
      }
      const shape =
        CENTRED.exec(statement) ??
        fail(`${quoted(statement)} marks no point. Use points, circles, ellipses or boxes.`);
      const centre = shape[2].trim().split(/[\s,]+/, 2);
      const [x, y] = centre.map((value) => (value === '' ? NaN : Number(value.replace(/[ip]$/, ''))));
      if (!Number.isFinite(x + y))
        fail(`${quoted(statement)} has no centre in pixels. Save the regions in "image" coordinates.`);
      points.push({ x: x - 1, y: y - 1, ...Object.fromEntries(tags) });
    }
  });
  return points;
}
