import { runSequenceStage } from '@mbptrack/core/testing';
import { SCENE_SIZE, sceneInputs } from '../src/scenes.js';

export { block } from '../src/scenes.js';

export const times = (count, draw) => Array.from({ length: count }, (_, i) => draw(i));

/** Runs a stage over a list of frames' objects; null is an unusable frame. */
export function track(stage, scene, { paint = () => {}, ...options } = {}) {
  const inputs = scene.map((objects, frame) => {
    const ports = objects && sceneInputs(stage, objects);
    if (ports?.image) paint(ports.image, frame);
    return ports;
  });
  return runSequenceStage(stage, inputs, { size: SCENE_SIZE, ...options });
}

/** Each frame's particles, with an f after a filled one: "1 1f 1,2 -". */
export function story({ output }) {
  const name = ({ particle, filled }) => `${particle}${filled ? 'f' : ''}`;
  return output.map((objects) => objects.map(name).join(',') || '-').join(' ');
}

/** How many frames the stage has emitted after each push. */
export function emittedAfterEach(stage, scene, options = {}) {
  const counts = [];
  const start = (context) => {
    let emitted = 0;
    const run = stage.start({ ...context, emit: () => emitted++ });
    return { finish: () => run.finish(), push: (frame) => (run.push(frame), counts.push(emitted)) };
  };
  track({ ...stage, start }, scene, options);
  return counts;
}
