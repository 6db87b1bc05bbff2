// Region properties. Objects and their images go in, and rows of position, size, shape and brightness come out.
import {
  toStored,
  type Column,
  type DetectedObject,
  type Image,
  type Measurer,
  type MeasurerSetup,
  type Position,
} from '@mbptrack/core/plugin';
import { equivalentDiameter, ellipseOf, valuesUnder, type ValuesUnder, Rim } from '@mbptrack/kernels';
import { strongest } from '../shared/strongest.js';
import { weightedCentroid } from './centroid.js';
import {
  CONTRAST_COLUMNS,
  GEOMETRY_COLUMNS,
  SATURATED_COLUMN,
  signalColumns,
  type SignalColumns,
} from './columns.js';
import { narrowestFwhm, pixelWithValue } from './fwhm.js';
import { LocalMean } from './local-mean.js';
import { saturationLevel } from './saturation.js';

/** Lengths in km, and in stored pixels for data of unknown scale. */
const CONTRAST_WINDOW = { km: 5000, px: 100 };
const FWHM_RADIUS = { km: 300, px: 6 };
const MIN_CONTRAST_WINDOW_PX = 25;
const MIN_FWHM_RADIUS_PX = 4;
const FWHM_RADIUS_DIAMETERS = 1.25;

function sumWithSign(pixels: Int32Array, data: Float32Array, sign: number): number {
  let sum = 0;
  for (let i = 0; i < pixels.length; i++) if (sign * data[pixels[i]] > 0) sum += data[pixels[i]];
  return sum;
}

/** Gives what `Rim.cut` does, without listing the rim. */
function touchesInvalid(pixels: Int32Array, data: Float32Array, width: number): boolean {
  if (pixels[0] < width || pixels[pixels.length - 1] + width >= data.length) return true;
  let sum = 0;
  for (let i = 0, rowStart = -width; i < pixels.length; i++) {
    const at = pixels[i];
    if (at >= rowStart + width) rowStart = at - (at % width);
    if (at === rowStart || at === rowStart + width - 1) return true;
    sum += data[at - 1] + data[at + 1] + (data[at - width] + data[at + width]);
  }
  return Number.isNaN(sum);
}

class ObjectMeasurer implements Measurer {
  readonly columns: readonly Column[];
  private readonly scaleKm: number;
  private readonly signalColumns: readonly SignalColumns[];
  private readonly fwhmRadius: number;
  private readonly rim: Rim;
  /** Signed data have no local mean, since contrast has no meaning in them. */
  private readonly localMean: LocalMean | undefined;
  private cells = new Float64Array();
  private next = 0;

  constructor(private readonly setup: MeasurerSetup) {
    const { grid, scaleKm, signals } = setup;
    const onGrid = ({ km, px }: typeof FWHM_RADIUS): number => (scaleKm ? km / scaleKm : px) / grid.bin;
    this.scaleKm = scaleKm ?? NaN;
    this.signalColumns = signals.map((signal, index) => signalColumns(signal, index === 0, this.scaleKm));
    this.fwhmRadius = Math.max(MIN_FWHM_RADIUS_PX, onGrid(FWHM_RADIUS));
    this.rim = new Rim(grid.width, grid.height);
    const window = Math.max(MIN_CONTRAST_WINDOW_PX, onGrid(CONTRAST_WINDOW));
    if (signals[0].kind === 'intensity') this.localMean = new LocalMean(grid.width, grid.height, window);
    const [main, ...channels] = this.signalColumns.map(({ columns }) => columns);
    this.columns = [
      ...GEOMETRY_COLUMNS,
      ...(this.localMean ? CONTRAST_COLUMNS : main),
      ...channels.flat(),
      SATURATED_COLUMN,
    ];
  }

  measure(objects: readonly DetectedObject[], images: readonly Image[]): Float64Array {
    this.cells = new Float64Array(objects.length * this.columns.length);
    this.next = 0;
    const { data } = images[0];
    this.localMean?.load(data, objects.length);
    const ceiling = saturationLevel(objects, data, 1);
    const floor = this.localMean ? -Infinity : -saturationLevel(objects, data, -1);
    for (const object of objects) {
      const values = valuesUnder(object.pixels, data);
      const sign = object.polarity ?? (!this.localMean && values.sum < 0 ? -1 : 1);
      this.putGeometry(object, data, values, sign);
      if (this.localMean) this.putContrast(values, this.localMean.at(object.x, object.y));
      else this.putSigned(object, data, values, sign);
      for (let index = 1; index < images.length; index++) this.putChannel(object, images[index].data, index);
      this.put(Number(values.max >= ceiling || values.min <= floor));
    }
    return this.cells;
  }

  private put(value: number): void {
    this.cells[this.next++] = value;
  }

  private putLength(gridPixels: number): void {
    this.put(gridPixels * this.setup.grid.bin);
    this.put(gridPixels * this.setup.grid.bin * this.scaleKm);
  }

  private putGeometry(object: DetectedObject, data: Float32Array, values: ValuesUnder, sign: number): void {
    const { grid } = this.setup;
    const { pixels } = object;
    const centre = object.fitted ? object : this.centroidOf(object, data, values, sign);
    const { x, y } = toStored(grid, centre.x, centre.y);
    this.put(x);
    this.put(y);
    const isCut = object.fitted ? touchesInvalid(pixels, data, grid.width) : this.rim.cut;
    this.put(isCut || values.count < pixels.length ? 1 : 0);
    const area = pixels.length * grid.bin * grid.bin;
    this.put(area);
    this.put(area * this.scaleKm * this.scaleKm);
    const diameter = equivalentDiameter(pixels.length);
    this.putLength(diameter);
    const peak = pixelWithValue(object, data, grid.width, sign > 0 ? values.max : values.min);
    const radius = Math.ceil(Math.max(this.fwhmRadius, FWHM_RADIUS_DIAMETERS * diameter));
    const pixelKm = (this.setup.scaleKm ?? FWHM_RADIUS.km / FWHM_RADIUS.px) * grid.bin;
    const isBrightPoint = this.localMean && sign > 0;
    this.putLength(narrowestFwhm(data, grid.width, peak, sign, radius, isBrightPoint ? pixelKm : 0));
    const ellipse = ellipseOf(pixels, grid.width);
    this.putLength(ellipse.major);
    this.putLength(ellipse.minor);
    this.put(ellipse.orientationDeg);
  }

  private centroidOf(
    object: DetectedObject,
    data: Float32Array,
    values: ValuesUnder,
    sign: number,
  ): Position {
    this.rim.trace(object.pixels, data);
    const faintest = sign > 0 ? values.min : -values.max;
    return weightedCentroid(object, this.rim, data, this.setup.grid.width, sign, faintest);
  }

  private putContrast(values: ValuesUnder, localMean: number): void {
    const reference = localMean > 0 ? localMean : NaN;
    this.put(values.max / reference - 1);
    this.put(values.sum / values.count / reference - 1);
  }

  private putSigned(object: DetectedObject, data: Float32Array, values: ValuesUnder, sign: number): void {
    const sum = object.polarity ? sumWithSign(object.pixels, data, sign) : values.sum;
    this.putSignal(0, values, sign > 0 ? values.max : values.min, sum);
  }

  private putChannel({ pixels }: DetectedObject, data: Float32Array, index: number): void {
    const values = valuesUnder(pixels, data);
    const peak = this.setup.signals[index].kind === 'intensity' ? values.max : strongest(values);
    // A sum over part of the object would pass for a small flux.
    this.putSignal(index, values, peak, values.count === pixels.length ? values.sum : NaN);
  }

  private putSignal(index: number, values: ValuesUnder, peak: number, sum: number): void {
    const { valueFactor, fluxFactor } = this.signalColumns[index];
    this.put((values.sum / values.count) * valueFactor);
    this.put(peak * valueFactor);
    if (fluxFactor !== undefined) this.put(sum * this.setup.grid.bin ** 2 * fluxFactor);
  }
}

export function createMeasurer(setup: MeasurerSetup): Measurer {
  return new ObjectMeasurer(setup);
}
