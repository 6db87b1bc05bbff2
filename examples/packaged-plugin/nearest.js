import { defineSequenceStage, param } from 'mbptrack/plugin';

export const nearest = defineSequenceStage({
  name: 'nearest',
  summary: 'Continues each track with the nearest free object of the next frame.',
  inputs: { objects: 'objects' },
  parameters: {
    reach: param.length({ default: '150 km', above: 0, help: 'How far an object may move between frames.' }),
  },
  start({ params, emit }) {
    let previous = [];
    let tracks = 0;
    return {
      push({ inputs }) {
        // An unusable frame has no inputs, and ends every track.
        const free = new Set(inputs?.objects);
        const current = [];
        for (const track of previous) {
          const distance = ({ x, y }) => Math.hypot(x - track.x, y - track.y);
          const [next] = [...free]
            .filter((object) => object.polarity === track.polarity && distance(object) <= params.reach)
            .sort((a, b) => distance(a) - distance(b));
          if (free.delete(next)) current.push({ ...next, particle: track.particle });
        }
        for (const object of free) current.push({ ...object, particle: ++tracks });
        emit((previous = current));
      },
      finish() {},
    };
  },
});
