import type { SkyGeometry } from '@mbptrack/core';
import { ARCSEC_PER_RADIAN } from './units.js';

/** Helioprojective longitude and latitude, in arcsec, of a position in the stored frame. */
export function skyPosition(sky: SkyGeometry, x: number, y: number): [number, number] {
  const { matrix, referencePixel, referenceArcsec } = sky;
  const dx = x - referencePixel[0];
  const dy = y - referencePixel[1];
  const west = matrix[0] * dx + matrix[1] * dy;
  const north = matrix[2] * dx + matrix[3] * dy;
  if (sky.projection === 'linear') return [referenceArcsec[0] + west, referenceArcsec[1] + north];
  // The line of sight is (1, west, north) on the tangent plane, tilted up to the reference latitude.
  const sin = Math.sin(referenceArcsec[1] / ARCSEC_PER_RADIAN);
  const cos = Math.cos(referenceArcsec[1] / ARCSEC_PER_RADIAN);
  const ahead = ARCSEC_PER_RADIAN * cos - north * sin;
  const up = ARCSEC_PER_RADIAN * sin + north * cos;
  return [
    referenceArcsec[0] + Math.atan2(west, ahead) * ARCSEC_PER_RADIAN,
    Math.atan2(up, Math.sqrt(west * west + ahead * ahead)) * ARCSEC_PER_RADIAN,
  ];
}
