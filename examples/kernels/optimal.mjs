import { PairGains, PointIndex, solveAssignment } from 'mbptrack/kernels';
import { defineSequenceStage, definePlugin, param } from 'mbptrack/plugin';

export const optimal = defineSequenceStage({
  name: 'optimal',
  summary: 'Links consecutive frames for the least total squared distance.',
  inputs: { objects: 'objects' },
  parameters: { reach: param.length({ default: '150 km', above: 0, help: 'The longest step.' }) },
  start({ params: { reach }, emit }) {
    let [last, count] = [[], 0];
    const push = ({ inputs, steady }) => {
      const objects = inputs?.objects ?? [];
      const points = objects.map((object) => ({ ...object, ...steady?.toSteady(object.x, object.y) }));
      const [near, pairs] = [new PointIndex(last, 16), new PairGains(points.length, last.length)];
      for (const { x, y, polarity } of points) {
        const found = near.search(x, y, reach, (index) => last[index].polarity === polarity);
        for (let i = 0; i < found; i++) pairs.add(near.found[i], 2 * reach ** 2 - near.squared[i]);
        pairs.endRow();
      }
      const { columnOf } = solveAssignment(pairs);
      last = points.map((point, i) => ({ ...point, particle: last[columnOf[i]]?.particle ?? ++count }));
      emit(objects.map((object, i) => ({ ...object, particle: last[i].particle })));
    };
    return { push, finish() {} };
  },
});

export default definePlugin({ stages: [optimal] });
