import { gaussianBlur, labelMask, pixelLevel, sampleBilinear, thresholdImage } from 'mbptrack/kernels';
import { defineFrameStage, definePlugin, param } from 'mbptrack/plugin';

export const laplacian = defineFrameStage({
  name: 'laplacian',
  summary: 'Finds blobs by the Laplacian of a Gaussian.',
  inputs: { image: 'image' },
  output: 'objects',
  parameters: {
    sigma: param.length({ default: '70 km', above: 0, help: 'Raise it for larger blobs.' }),
    level: param.level({ default: '3 sigma', help: 'Lower it for fainter blobs.' }),
  },
  run({ image }, { params, grid: { width, height }, signals, newImage }) {
    const smooth = gaussianBlur(image.data, width, height, params.sigma);
    const at = (x, y) => sampleBilinear(smooth, width, height, x, y);
    const response = newImage();
    for (let y = 0; y < height; y++)
      for (let x = 0; x < width; x++)
        response.set(y, x, 4 * at(x, y) - at(x - 1, y) - at(x + 1, y) - at(x, y - 1) - at(x, y + 1));
    return labelMask(thresholdImage(response, pixelLevel(params.level, response, signals.image)));
  },
});

export default definePlugin({ stages: [laplacian] });
