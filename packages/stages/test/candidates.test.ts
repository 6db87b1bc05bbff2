import { simulateFrames } from '@mbptrack/analysis';
import { createImage } from '@mbptrack/core/plugin';
import { describe, expect, it } from 'vitest';
import { sampleBilinear } from '../../kernels/src/sample.js';
import { describeCandidates, FEATURE_COUNT } from '../src/segment/bright-points/candidates.js';
import { makePlanes } from '../src/segment/bright-points/planes.js';
import { Surroundings } from '../src/segment/bright-points/surroundings.js';

describe('describeCandidates', () => {
  // Taller than a band, and no multiple of four wide.
  const [width, height, scaleKm] = [91, 150, 45];
  const [{ intensity }] = simulateFrames({ seed: 1, width, height, frames: 1, scaleKm, cadenceS: 9 });
  const planes = makePlanes(
    createImage(width, height, intensity),
    scaleKm,
    () => new Float32Array(intensity.length),
  );
  const around = new Surroundings(planes);
  const found = [];
  for (const { candidates, features } of describeCandidates(planes, false)) {
    candidates.forEach((candidate, row) => {
      found.push({ ...candidate, features: features.slice(row * FEATURE_COUNT, (row + 1) * FEATURE_COUNT) });
    });
  }

  it('finds the peaks that a plain search finds', () => {
    const detail = planes.fine.map((value, at) => value - planes.smooth[at]);
    const steps = [1, width - 1, width, width + 1];
    const plain = [];
    for (let y = 1; y < height - 1; y++) {
      for (let x = 1, at = y * width + 1; x < width - 1; x++, at++) {
        around.visit(x, y);
        const highest = steps.every((step) => detail[at] > Math.max(detail[at - step], detail[at + step]));
        if (highest && detail[at] > 1.6 * around.detail) plain.push(at);
      }
    }
    expect(plain.length).toBeGreaterThan(50);
    expect(found.map(({ pixel }) => pixel)).toEqual(plain);
  });

  it.each([
    { feature: 0, plane: 'fine', km: 0, degrees: 0 },
    { feature: 11, plane: 'fine', km: 90, degrees: 90 },
    { feature: 109, plane: 'smooth', km: 540, degrees: 30 },
  ])('samples as plain interpolation does, and gives 0 outside: %o', ({ feature, plane, km, degrees }) => {
    const [u, v] = [Math.cos, Math.sin].map((part) => (km / scaleKm) * part((degrees * Math.PI) / 180));
    for (const peak of found) {
      const x = peak.x + u * peak.alongX + v * peak.acrossX;
      const y = peak.y + u * peak.alongY + v * peak.acrossY;
      around.visit(peak.pixel % width, Math.floor(peak.pixel / width));
      const z = (sampleBilinear(planes[plane], width, height, x, y) - around.mean) / around.spread;
      const inside = x >= 0 && y >= 0 && x < width - 1 && y < height - 1;
      expect(peak.features[feature]).toBeCloseTo(inside ? z / Math.sqrt(1 + Math.abs(z) / 4) : 0, 3);
    }
  });
});
