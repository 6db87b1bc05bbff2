// A stage of your own: it keeps the objects that are bright enough, and adds a column to detections.csv.
import { defineFrameStage, definePlugin, param } from 'mbptrack/plugin';

function meanOf(values) {
  const valid = values.filter((value) => !Number.isNaN(value));
  return valid.reduce((sum, value) => sum + value, 0) / valid.length;
}

const brightnessFilter = defineFrameStage({
  name: 'brightness-filter',
  summary: "Keeps the objects whose brightest pixel stands far enough above the frame's mean.",
  role: 'select',
  inputs: { objects: 'objects', image: 'image' },
  output: 'objects',
  parameters: {
    min: param.number({ default: 1.1, min: 0, max: 10, help: "The least peak, over the frame's mean." }),
  },
  columns: [{ name: 'brightness', type: 'number', help: "The peak over the frame's mean." }],
  run({ objects, image }, { params, reject }) {
    const mean = meanOf(image.data);
    return objects.flatMap((object) => {
      const brightness = object.pixels.reduce((peak, pixel) => Math.max(peak, image.data[pixel]), 0) / mean;
      if (brightness >= params.min) return { ...object, values: { ...object.values, brightness } };
      reject(object, `its peak is only ${brightness.toFixed(2)} of the mean`);
      return [];
    });
  },
});

export default definePlugin({ stages: [brightnessFilter] });
