import type { PackedExplanation, PackedStep } from '../../src/page-data.js';
import { inflate } from '../data/blobs.js';
import { loadShapes } from '../data/frame.js';
import { indexAt, type Position } from '../data/grid.js';
import { loadImage, loadMask, type LoadedImage, type Raster } from '../data/raster.js';
import type { Shapes } from '../data/shapes.js';
import type { Finding, Presence } from './verdict.js';

export interface LoadedStep {
  readonly step: PackedStep;
  readonly image?: LoadedImage;
  readonly mask?: Raster;
  readonly shapes?: Shapes;
  readonly rejected?: { readonly shapes: Shapes; readonly reasons: readonly string[] };
}

export function loadSteps({ steps }: PackedExplanation): Promise<LoadedStep[]> {
  return Promise.all(
    steps.map(async (step) => ({
      step,
      image: step.image && (await loadImage(step.image)),
      mask: step.mask && (await loadMask(step.mask)),
      shapes: step.shapes && (await loadShapes(step.shapes)),
      rejected: step.rejected && {
        shapes: await loadShapes(step.rejected.shapes),
        reasons: JSON.parse(new TextDecoder().decode(await inflate(step.rejected.reasons))) as string[],
      },
    })),
  );
}

const MASK_VALUES: readonly Presence[] = ['absent', 'present', 'invalid'];

function presenceAt({ step, image, mask, shapes }: LoadedStep, position: Position): Presence {
  if (mask) return MASK_VALUES[mask.data[indexAt(mask.grid, position)] ?? 0];
  if (shapes) return shapes.idAt(position) > 0 ? 'present' : 'absent';
  if (image) return image.data[indexAt(image.grid, position)] > 0 ? 'present' : 'invalid';
  // Images lose nothing but invalid pixels, so one that is not in the report need not stop the walk.
  return step.type === 'image' ? 'present' : 'unknown';
}

export function examine(loaded: LoadedStep, position: Position): Finding {
  const { step, rejected } = loaded;
  return {
    step,
    presence: presenceAt(loaded, position),
    rejection: rejected?.reasons[rejected.shapes.idAt(position) - 1],
  };
}
