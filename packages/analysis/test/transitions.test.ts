import { runSequenceStage } from '@mbptrack/core/testing';
import { createImage } from '@mbptrack/core';
import { trackersPlugin } from '@mbptrack/trackers';
import { describe, expect, it } from 'vitest';
import { blob, SIDE, tabulate, times } from './tabulation.js';

const eventsOf = (scene, options) =>
  tabulate(scene, options).events.map(
    ({ frame, type, particle, other }) => `${frame} ${type} ${particle}${other ? ` ${other}` : ''}`,
  );
const fatesOf = (scene, options) =>
  tabulate(scene, options).tracks.map(({ began, ended }) => `${began}-${ended}`);

describe('events', () => {
  it('finds a birth and a death, at the first and last rows', () => {
    const { events } = tabulate([[], [blob(1, 50, 60)], [blob(1, 51, 62)], []]);
    expect(events).toEqual([
      { frame: 1, time_s: 10, type: 'birth', particle: 1, other: NaN, x: 50, y: 60 },
      { frame: 2, time_s: 20, type: 'death', particle: 1, other: NaN, x: 51, y: 62 },
    ]);
  });

  it('has no row for an end that the series or the edge cuts', () => {
    const edge = { edge: true };
    const scene = [null, [blob(1, 50, 50)], [blob(1, 50, 50), blob(2, 1, 90, edge)], [blob(1, 50, 50)], null];
    const { tracks, events } = tabulate(scene);
    expect(events).toEqual([]);
    expect(tracks).toMatchObject([
      { began: 'series', ended: 'series', cut_by_series: 1, cut_by_edge: 0 },
      { began: 'edge', ended: 'edge', cut_by_series: 0, cut_by_edge: 1 },
    ]);
  });

  it('forgets the ending of a track that returns from a gap', () => {
    const both = [blob(1, 50, 50), blob(2, 54, 50)];
    expect(eventsOf([both, [blob(1, 52, 50, { wide: 7 })], both])).toEqual([]);
  });

  it('censors a track that may only be in a gap as the series begins or ends', () => {
    const scene = (seen) => [...seen].map((mark) => (mark === 'x' ? [blob(1, 50, 50)] : []));
    expect(fatesOf(scene('..xx..xx.'))).toEqual(['series-series']);
    expect(fatesOf(scene('...xx..xx...'))).toEqual(['birth-death']);
  });

  it('takes a break that no track crosses for a cut, not for deaths and births', () => {
    const [before, after] = [[blob(1, 50, 50)], [blob(2, 53, 50)]];
    expect(fatesOf([before, null, after])).toEqual(['series-gap', 'gap-series']);
    expect(fatesOf([before, after], { ticks: [0, 50] })).toEqual(['series-gap', 'gap-series']);
    const bridge = blob(3, 200, 200);
    expect(eventsOf([[...before, bridge], null, [bridge]])).toEqual(['0 death 1']);
  });

  it('names a parent that breaks up in the rows of its fragments, and counts one split', () => {
    const scene = [[blob(1, 50, 50, { wide: 13 })], [blob(2, 45, 50), blob(3, 55, 50)]];
    expect(eventsOf(scene)).toEqual(['1 split 2 1', '1 split 3 1']);
    expect(fatesOf(scene)).toEqual(['series-split', 'split-series', 'split-series']);
    expect(tabulate(scene).summary.events.split.count).toBe(1);
  });

  it('treats a merge into a new track likewise', () => {
    const scene = [[blob(1, 45, 50), blob(2, 55, 50)], [blob(3, 50, 50, { wide: 13 })]];
    expect(eventsOf(scene)).toEqual(['0 merge 1 3', '0 merge 2 3']);
    expect(fatesOf(scene)).toEqual(['series-merge', 'series-merge', 'merge-series']);
  });

  it('does not take a broken link for a split or a merge', () => {
    expect(eventsOf([[blob(1, 50, 50)], [blob(2, 51, 50)]])).toEqual(['0 death 1', '1 birth 2']);
  });
});

describe('the evidence for a split or a merge', () => {
  const types = (scene, options) => tabulate(scene, options).events.map(({ type }) => type);
  const bothWays = (scene, options) => [...types(scene, options), ...types(scene.toReversed(), options)];
  const pair = (gap, rest) => [blob(1, 50, 50, rest), blob(2, 50 + gap, 50, rest)];
  const lone = (x, rest) => times(3, () => [blob(1, x, 50, rest)]);

  it('is lacking when a point fades beside one that does not change', () => {
    expect(bothWays([...times(6, () => pair(4)), ...lone(50)])).toEqual(['death', 'birth']);
  });

  it('is lacking when it approaches, and fades without handing anything over', () => {
    expect(bothWays([...times(6, (t) => pair(7 - 0.6 * t)), ...lone(50)])).toEqual(['death', 'birth']);
  });

  it('is there when the other takes its place and its light', () => {
    expect(bothWays([...times(6, () => pair(4)), ...lone(52, { wide: 7 })])).toEqual(['merge', 'split']);
  });

  it('cannot be had across a break, or from one frame', () => {
    const [apart, joined] = [times(6, () => pair(4)), lone(52, { wide: 7 })];
    expect(bothWays([...apart, null, null, ...joined])).toEqual(['death', 'birth']);
    expect(bothWays([...apart, joined[0]])).toEqual(['death', 'birth']);
    expect(bothWays([apart[0], ...joined])).toEqual(['death', 'birth']);
  });

  it('needs less handed over after an approach', () => {
    const joined = lone(50.5);
    expect(bothWays([...times(6, () => pair(4)), ...joined])).toEqual(['death', 'birth']);
    expect(bothWays([...times(6, (t) => pair(6.5 - 0.6 * t)), ...joined])).toEqual(['merge', 'split']);
  });

  it('is lacking when the point has faded first', () => {
    const scene = (last) => [
      ...times(6, (t) => [blob(1, 50, 50, { row: [5] }), blob(2, 54, 50, { row: [t < 5 ? 5 : last] })]),
      ...lone(51, { wide: 5, row: [5] }),
    ];
    expect(bothWays(scene(5), { columns: ['prominence'] })).toEqual(['merge', 'split']);
    expect(bothWays(scene(2), { columns: ['prominence'] })).toEqual(['death', 'birth']);
  });

  it('is there when the partner was missed just before or just after', () => {
    const [apart, joined] = [times(6, () => pair(4)), lone(52, { wide: 7 })];
    const [kept, lost] = pair(4);
    const clock = blob(9, 200, 200);
    const endsOfLost = (scene) =>
      [scene, scene.toReversed()].flatMap((frames) =>
        eventsOf(frames.map((objects) => [...objects, clock])).map((event) => event.replace(/^\d+ /, '')),
      );
    expect(endsOfLost([...apart, [lost], ...joined])).toEqual(['merge 2 1', 'split 2 1']);
    expect(endsOfLost([...apart, [kept, lost], [], ...joined])).toEqual(['merge 2 1', 'split 2 1']);
  });

  it('does not depend on which of the two numbers the survivor keeps', () => {
    const apart = times(6, () => pair(4));
    expect(bothWays([...apart, ...lone(54)])).toEqual(['death', 'birth']);
    expect(bothWays([...apart, ...lone(52.5, { wide: 5 })])).toEqual(['merge', 'split']);
  });

  it('is lacking when one long point was only cut into two close knots', () => {
    const joined = lone(51, { wide: 5 });
    expect(bothWays([...times(6, () => pair(3)), ...joined])).toEqual(['death', 'birth']);
    expect(bothWays([...times(6, () => pair(4.5)), ...lone(52, { wide: 5 })])).toEqual(['merge', 'split']);
  });

  it('is lacking beside a close neighbour that fine pixels resolve, and that does not change', () => {
    const scene = [...times(6, () => pair(8)), ...lone(50)];
    expect(bothWays(scene, { scaleKm: 15 })).toEqual(['death', 'birth']);
  });

  it('is lacking between opposite polarities', () => {
    const apart = times(6, () => [blob(1, 50, 50, { polarity: 1 }), blob(2, 54, 50, { polarity: -1 })]);
    expect(bothWays([...apart, ...lone(52, { wide: 7, polarity: 1 })])).toEqual(['death', 'birth']);
  });

  it('is weighed without the motion of the image', () => {
    const columns = ['x_steady', 'y_steady'];
    const moved = (frames, shift) =>
      frames.map((objects) =>
        objects.map(({ particle, x, pixels }) =>
          blob(particle, x + shift, 50, { wide: pixels.length / 3, row: [x, 50] }),
        ),
      );
    const apart = moved(
      times(6, () => pair(4)),
      0,
    );
    expect(types([...apart, ...moved(lone(50), 4)], { columns })).toEqual(['death']);
    expect(types([...apart, ...moved(lone(52, { wide: 7 }), -20)], { columns })).toEqual(['merge']);
  });

  it('is the flux handed over in a magnetogram', () => {
    const options = { kind: 'magnetogram', columns: ['flux_Mx'] };
    const scene = (flux) => [pair(4, { polarity: 1, row: [10] }), ...lone(50, { polarity: 1, row: [flux] })];
    expect(bothWays(scene(18), options)).toEqual(['merge', 'split']);
    expect(bothWays(scene(11), options)).toEqual(['death', 'birth']);
  });
});

describe.each(
  trackersPlugin.stages.filter(({ name }) => ['stabilize', 'assignment', 'overlap'].includes(name)),
)('events after $name', (stage) => {
  const image = createImage(SIDE, SIDE);
  const whole = times(5, () => [blob(0, 50, 50, { wide: 13 })]);
  const parts = (xs) => times(5, () => xs.map((x) => blob(0, x, 50)));
  const typesIn = (scene) => {
    const { output } = runSequenceStage(
      stage,
      scene.map((objects) => ({ objects, image })),
    );
    return new Set(tabulate(output).events.map(({ type }) => type));
  };

  it.each([
    ['one fragment', [45, 52]],
    ['both fragments', [47, 52]],
    ['neither fragment', [45, 55]],
  ])('a split with %s in the search area is a split, and a merge when reversed', (_, xs) => {
    expect(typesIn([...whole, ...parts(xs)])).toEqual(new Set(['split']));
    expect(typesIn([...parts(xs), ...whole])).toEqual(new Set(['merge']));
  });
});

describe('events in magnetograms', () => {
  const options = { kind: 'magnetogram', columns: ['flux_Mx'] };
  const pole = (particle, x, flux) => blob(particle, x, 50, { polarity: Math.sign(flux), row: [flux] });
  const bipole = [pole(1, 50, 5), pole(2, 56, -5)];

  it('finds a bipole that emerges and cancels, and counts each once', () => {
    const scene = [[], bipole, bipole, []];
    expect(eventsOf(scene, options)).toEqual([
      '1 emergence 1 2',
      '1 emergence 2 1',
      '2 cancellation 1 2',
      '2 cancellation 2 1',
    ]);
    expect(tabulate(scene, options).summary.events).toMatchObject({
      emergence: { count: 1 },
      cancellation: { count: 1 },
    });
  });

  it('needs a surviving partner to lose flux too', () => {
    const before = [pole(1, 50, 20), pole(2, 54, -4)];
    expect(eventsOf([before, [pole(1, 50, 17)]], options)).toEqual(['0 cancellation 2 1']);
    expect(eventsOf([before, [pole(1, 50, 20)]], options)).toEqual(['0 death 2']);
  });

  it('finds neither in a dopplergram', () => {
    expect(eventsOf([[], bipole], { ...options, kind: 'dopplergram' })).toEqual(['1 birth 1', '1 birth 2']);
  });
});
