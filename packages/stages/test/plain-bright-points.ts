// What the detector's WebAssembly does, written plainly.
import { backgroundAround } from '../src/measure/fwhm.js';
import { CORE_WIDTHS, laneRadius, radiiIn } from '../src/segment/bright-points/outline.js';
import { SIDE } from '../src/segment/bright-points/records.js';
import { sampleBilinear } from '../../kernels/src/sample.js';

const within = (value, least, most) => Math.min(Math.max(value, least), most);

/** Returns a function that gives the surroundings of a pixel. */
export function plainSurroundings({ columns, rows, cells }, { width, height }) {
  const maps = ['mean', 'spread', 'detail', 'sharpness', 'grain', 'ripple'].map((name, which) => [
    name,
    cells.filter((_, at) => at % 6 === which),
  ]);
  return (x, y) => {
    const [u, v] = [((x + 0.5) * columns) / width - 0.5, ((y + 0.5) * rows) / height - 0.5];
    return Object.fromEntries(maps.map(([name, map]) => [name, sampleBilinear(map, columns, rows, u, v)]));
  };
}

export function plainRecord({ fine, smooth, width, height, regime, scaleKm }, x, y, around) {
  const [f, s] = [fine, smooth].map(
    (plane) => (dx, dy) =>
      x + dx >= 0 && x + dx < width && y + dy >= 0 && y + dy < height
        ? plane[(y + dy) * width + x + dx]
        : NaN,
  );
  const detail = (dx, dy) => f(dx, dy) - s(dx, dy);
  const rise = detail(0, 0);
  const summit = (before, after) => (0.5 * (before - after)) / (before - 2 * rise + after);
  const [dx, dy] = [summit(detail(-1, 0), detail(1, 0)), summit(detail(0, -1), detail(0, 1))];
  const stretch = s(-1, 0) + s(1, 0) - s(0, -1) - s(0, 1);
  const twist = (s(1, 1) + s(-1, -1) - s(-1, 1) - s(1, -1)) / 2;
  const angle = Math.atan2(twist, stretch) / 2;
  const side = (SIDE * regime.unitKm) / scaleKm;
  const [along, across] = [angle, angle + Math.PI / 2].map((heading) => {
    const axis = [Math.cos(heading), Math.sin(heading)];
    const [ahead, behind] = [side, -side].map(
      (way) => s(Math.round(dx + way * axis[0]), Math.round(dy + way * axis[1])) || s(0, 0),
    );
    return axis.map((part) => (ahead < behind ? -part : part));
  });
  const pull = (offset) => 16 * offset * (0.5 - Math.abs(offset));
  return {
    head: [x, y, dx, dy, ...along, ...across, around.mean, 1 / around.spread],
    circumstances: [
      3 * around.sharpness + 5,
      5 * around.grain,
      2 * around.ripple,
      3 * Math.log(scaleKm / regime.gridKm) - 0.5,
      5 * (rise / around.detail) ** 0.25 - 7,
      3 * Math.sqrt(rise / around.spread) - 2,
      within((4 * f(0, 0) - f(-1, 0) - f(1, 0) - f(0, -1) - f(0, 1)) / rise, 0, 8) - 2,
      Math.min((4 * Math.hypot(stretch, twist)) / rise, 4) - 1,
      ...[along, across].map(([u, v]) => pull(dx) * u + pull(dy) * v),
      ...[along, across].map(([u, v]) => 12 * ((dx * u) ** 2 + (dy * v) ** 2) - 1),
    ],
  };
}

/** Each knot's pixels, taking the knots in the order given. */
export function plainOutlines(knots, image, planes, uphill) {
  const [height, width] = image.shape;
  const { whole, left, top, step } = planes;
  const radii = radiiIn(planes);
  const taken = new Set();
  const inImage = (at) => [left + step * (at % planes.width), top + step * Math.floor(at / planes.width)];
  const placeOf = (at) => [at % width, Math.floor(at / width)];
  const wayUp = (from) => {
    const higher = from + (Math.floor(uphill[from] / 3) - 1) * planes.width + (uphill[from] % 3) - 1;
    return higher === from ? [from] : [from, ...wayUp(higher)];
  };
  return knots.map(({ leader, summits }) => {
    const away = ([x, y]) => Math.hypot(x - leader.x, y - leader.y);
    const seeds = summits.map((summit) => inImage(summit).map(Math.round)).map(([x, y]) => y * width + x);
    const own = new Set(seeds.filter((at) => !taken.has(at)));
    if (own.size === 0) return [];
    const isNearSeed = (at) =>
      [...own]
        .map(placeOf)
        .some(([x, y]) => Math.hypot((at % width) - x, Math.floor(at / width) - y) <= radii.top);
    const brightest = Math.max(...whole.filter((value, at) => !Number.isNaN(value) && isNearSeed(at)));
    const half =
      (brightest + backgroundAround(whole, width, [...own][0], 1, laneRadius(radii, leader.width))) / 2;
    const leadsHome = (x, y) => {
      if (step === 1) return wayUp(y * width + x).some((at) => own.has(at));
      const column = within(Math.round((x - left) / step), 0, planes.width - 1);
      const peak = wayUp(
        within(Math.round((y - top) / step), 0, planes.height - 1) * planes.width + column,
      ).at(-1);
      return summits.includes(peak) || away(inImage(peak)) <= CORE_WIDTHS * leader.width;
    };
    for (const from of own) {
      const [column, row] = placeOf(from);
      for (const [x, y] of [
        [column - 1, row],
        [column + 1, row],
        [column, row - 1],
        [column, row + 1],
      ]) {
        const at = y * width + x;
        if (x < 0 || x >= width || y >= height || taken.has(at) || !(whole[at] >= half)) continue;
        const distance = away([x, y]);
        if (distance <= CORE_WIDTHS * leader.width || (distance <= radii.outline && leadsHome(x, y)))
          own.add(at);
      }
    }
    for (const at of own) taken.add(at);
    return [...own].filter((at) => !Number.isNaN(image.data[at])).sort((a, b) => a - b);
  });
}
