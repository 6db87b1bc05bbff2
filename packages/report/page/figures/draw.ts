import {
  areaY,
  dot,
  frame,
  line,
  plot,
  rect,
  ruleX,
  text,
  type Markish,
  type ScaleOptions,
} from '@observablehq/plot';
import type { AxisLayout } from '../../src/charts/axis.js';
import { chartOf, type ChartChoices, type PlotsOfRuns } from '../../src/charts/chart.js';
import { FIT, INK, type Mark } from '../../src/charts/marks.js';

export interface Drawing extends Omit<ChartChoices, 'size'> {
  readonly width: number;
  readonly height: number;
  readonly compact: boolean;
  /** An x to mark. */
  readonly cursor?: number | null;
}

function drawMark(mark: Mark): Markish {
  const { colour } = mark;
  const at = { x: 'x', y: 'y', clip: true };
  const span = { y1: 'low', y2: 'high', clip: true };
  switch (mark.kind) {
    case 'line':
      return line(mark.places, {
        ...at,
        stroke: colour,
        strokeWidth: 1.6,
        curve: mark.smooth ? 'monotone-x' : 'linear',
        strokeDasharray: mark.dashed ? '4 3' : undefined,
      });
    case 'dots': {
      const count = mark.places.length;
      const look = mark.hollow ? { fill: 'white', stroke: colour, strokeWidth: 1 } : { fill: colour };
      return dot(mark.places, {
        ...at,
        ...look,
        r: count > 600 ? 1.2 : count > 100 ? 1.7 : 2.6,
        fillOpacity: count > 100 ? 0.6 : 1,
      });
    }
    case 'band':
      return areaY(mark.spans, { ...span, x: 'x', fill: colour, fillOpacity: 0.2 });
    case 'whiskers':
      return ruleX(mark.spans, { ...span, x: 'x', stroke: colour });
    case 'bars':
      return rect(mark.spans, {
        ...span,
        x1: 'x',
        x2: 'end',
        fill: colour,
        fillOpacity: 0.55,
        insetLeft: 0.3,
        insetRight: 0.3,
      });
  }
}

function scaleOf({ label, log, range, ticks }: AxisLayout): ScaleOptions {
  return {
    ...{ label, labelAnchor: 'center', labelArrow: 'none', tickSize: -4, tickPadding: 9 },
    type: log ? 'log' : 'linear',
    domain: range,
    ticks: ticks.map(({ at }) => at),
    tickFormat: (tick: number) => ticks.find(({ at }) => at === tick)?.text ?? '',
  };
}

/** An SVG element that is whole by itself, so that it can be saved. */
export function draw(plots: PlotsOfRuns, { width, height, compact, cursor, ...choices }: Drawing): Element {
  const fontSize = compact ? 11 : 13;
  const lineHeight = 1.25 * fontSize;
  const margins = { marginTop: 10, marginRight: 18, marginBottom: 3.4 * fontSize };
  const size = {
    width: (width - 6 * fontSize) / lineHeight,
    height: (height - 10 - margins.marginBottom) / lineHeight,
  };
  const { x, y, marks, notes, corner } = chartOf(plots, { ...choices, size });
  const longestTick = Math.max(2, ...y.ticks.map((tick) => tick.text.length));
  const svg = plot({
    ...{ width, height, ...margins, marginLeft: (2.3 + 0.58 * longestTick) * fontSize },
    style: {
      fontFamily: 'Helvetica, Arial, sans-serif',
      fontSize: `${fontSize}px`,
      color: INK,
      background: 'white',
    },
    x: { ...scaleOf(x), labelOffset: 3 * fontSize },
    y: scaleOf(y),
    marks: [
      typeof cursor === 'number' ? ruleX([cursor], { stroke: FIT, clip: true }) : null,
      marks.filter((mark) => ('places' in mark ? mark.places : mark.spans).length > 0).map(drawMark),
      notes.map((note, i) =>
        text([note.dashed ? `- - ${note.text}` : note.text], {
          ...{
            frameAnchor: `top-${corner}`,
            fill: note.colour,
            dx: corner === 'left' ? 10 : -10,
            dy: 8 + lineHeight * i,
          },
          ...{ stroke: 'white', strokeWidth: 4, textOverflow: 'ellipsis', lineWidth: 1.25 * size.width - 2 },
        }),
      ),
      frame({ stroke: INK }),
    ],
  });
  // Drawing programs ignore the style's colour.
  svg.setAttribute('color', INK);
  return svg;
}
