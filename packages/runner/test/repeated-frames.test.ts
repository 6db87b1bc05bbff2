import { expect, it } from 'vitest';
import { RepeatedFrames } from '../src/input/repeated-frames.js';

const frames = [1, 2, 2, 3, 0, 0].map((value) => new Float32Array(1000).fill(value));

/** Two threads take turns at the frames in the given order. Returns the copies, and the frames that were read again. */
async function inTurns(order: number[]): Promise<{ copies: number[]; reread: number[] }> {
  const [hashes, copies, reread] = [new Int32Array(frames.length), [] as number[], [] as number[]];
  const read = async (offset: number, into = new Float32Array(1000)): Promise<Float32Array> => {
    reread.push(offset);
    into.set(frames[offset]);
    return into;
  };
  const threads = [0, 1].map(() => new RepeatedFrames(hashes, read));
  for (const offset of order)
    if (await threads[offset % 2].isCopy(offset, frames[offset])) copies.push(offset);
  return { copies: copies.sort(), reread };
}

it('reads the frame before again only where another thread found the same hash', async () => {
  expect(await inTurns([0, 1, 2, 3, 4, 5])).toEqual({ copies: [2, 5], reread: [1, 4] });
});

it('finds the same copies where the frame before has yet to be read', async () => {
  expect(await inTurns([5, 4, 3, 2, 1, 0])).toEqual({ copies: [2, 5], reread: [4, 3, 2, 1, 0] });
});
