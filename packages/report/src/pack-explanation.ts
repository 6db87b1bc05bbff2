import type { Diagnostic, Explanation, GriddedImage, RunRecord, Step } from '@mbptrack/core';
import type { Blobs } from './blobs.js';
import { binFor, BUDGET, shortened } from './budget.js';
import { countSet } from './levels.js';
import { packImage } from './pack-image.js';
import { packObjects } from './pack-shapes.js';
import type { PackedExplanation, PackedPlot, PackedStep } from './page-data.js';
import { chooseStretch } from './stretch.js';

/** `share` is this run's part of the budget. */
export function packExplanation(
  blobs: Blobs,
  { frame, steps }: Explanation,
  record: RunRecord,
  share: number,
): PackedExplanation {
  const [main] = record.inputs;
  const isMain = (step: Step): boolean => step.uses === null && step.id === main.name;
  const isExtraImage = (step: Step): boolean => step.output.type === 'image' && !isMain(step);
  const pixelsEach = (share * BUDGET.stagePixels) / steps.filter(isExtraImage).length;
  const input = steps.find(isMain);
  const asRead = input?.output.type === 'image' ? { image: input.output.value, grid: input.grid } : undefined;
  const signed = main.kind !== 'intensity';
  const pack = (step: Step): PackedStep =>
    packStep(blobs, step, { pixels: isMain(step) ? BUDGET.inputPixels : pixelsEach, signed, asRead });
  // Should the bytes run out, filtered images are the ones to miss.
  const essential = steps.map((step) => (isExtraImage(step) ? null : pack(step)));
  return { frame, steps: steps.map((step, i) => essential[i] ?? pack(step)) };
}

interface ImageSetup {
  /** The most that an image may have. */
  readonly pixels: number;
  readonly signed: boolean;
  readonly asRead?: GriddedImage;
}

function packStep(blobs: Blobs, step: Step, setup: ImageSetup): PackedStep {
  const { id, uses, summary, from, dropReason, rejected } = step;
  return {
    ...{ id, uses, summary, from, dropReason },
    type: step.output.type,
    ...packOutput(blobs, step, setup),
    rejectedCount: rejected.length,
    rejected: packRejected(blobs, step),
    plots: step.plots.map((plot) => packPlot(plot, BUDGET.plotValues / step.plots.length)),
  };
}

function packOutput(
  blobs: Blobs,
  { output, grid }: Step,
  { pixels, signed, asRead }: ImageSetup,
): Pick<PackedStep, 'count' | 'image' | 'binning' | 'mask' | 'shapes'> {
  if (output.type === 'image') {
    const bin = binFor(grid.width, grid.height, pixels);
    const image = packImage(
      blobs,
      { image: output.value, grid, asRead },
      chooseStretch(output.value, signed),
      bin,
    );
    return { count: 0, image: image ?? undefined, binning: bin };
  }
  if (output.type === 'mask') {
    const { data } = output.value;
    const blob = blobs.add(data, true);
    return { count: countSet(data), mask: blob === null ? undefined : { blob, grid } };
  }
  return { count: output.value.length, shapes: packObjects(blobs, output.value, grid) ?? undefined };
}

function packRejected(blobs: Blobs, { rejected, grid }: Step): PackedStep['rejected'] {
  if (rejected.length === 0) return undefined;
  const objects = rejected.map(({ object }) => object);
  const shapes = packObjects(blobs, objects, grid);
  if (!shapes) return undefined;
  const reasons = blobs.add(Buffer.from(JSON.stringify(rejected.map(({ reason }) => shortened(reason)))));
  return reasons === null ? undefined : { shapes, reasons };
}

function packPlot({ title, label, lines, values }: Diagnostic, most: number): PackedPlot {
  const stride = Math.max(1, Math.ceil(values.length / most));
  const kept = Array.from({ length: Math.ceil(values.length / stride) }, (_, i) => values[i * stride]);
  return { title, label, lines, stride, values: kept.map((value) => Number(value.toPrecision(5))) };
}
