import { scratch } from '@mbptrack/kernels';
import {
  BATCH,
  forward,
  install,
  roomFor,
  type Network,
} from '../packages/stages/src/segment/bright-points/network.js';

/** A network's outputs for each row of inputs. */
export function evaluate(network: Network, inputs: Float32Array): Float32Array {
  const [width, outputs] = [network.sizes[0], network.sizes[network.sizes.length - 1]];
  const { room, batch } = scratch({
    room: [Float32Array, roomFor(network)],
    batch: [Float32Array, BATCH * width],
  });
  const layers = install(network, room, batch);
  const results = new Float32Array((inputs.length / width) * outputs);
  for (let first = 0; first * width < inputs.length; first += BATCH) {
    const rows = Math.min(BATCH, inputs.length / width - first);
    batch.set(inputs.subarray(first * width, (first + rows) * width));
    results.set(forward(layers, rows).subarray(0, rows * outputs), first * outputs);
  }
  return results;
}
