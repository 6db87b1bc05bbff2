import { plot } from '@observablehq/plot';
import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { download, downloadPainting } from '../download.js';
import { useSize } from '../hooks.js';
import { border, INK, type Chart } from './chart.js';

interface FigureProps {
  readonly title: string;
  /** Without the ending. The default is the title. */
  readonly fileName?: string;
  readonly chart: Chart;
  readonly height: number;
  readonly compact?: boolean;
  readonly caption?: string;
  /** Controls beside the title. */
  readonly children?: ComponentChildren;
}

/** Short, and without the "k" and "M" that would read as units. */
function tickLabel(value: number): string {
  const size = Math.abs(value);
  const label =
    size !== 0 && (size < 1e-3 || size >= 1e6)
      ? Number(value.toPrecision(4)).toExponential()
      : `${Number(value.toPrecision(7))}`;
  return label.replace('e+', 'e').replaceAll('-', '−');
}

function draw({ x, y, marks }: Chart, width: number, height: number, compact: boolean): Element {
  const axis = {
    labelAnchor: 'center',
    labelArrow: 'none',
    tickSize: -4,
    tickPadding: 9,
    tickFormat: tickLabel,
  } as const;
  const svg = plot({
    ...{ width, height, marginTop: 10, marginRight: 18 },
    marginLeft: compact ? 56 : 64,
    marginBottom: compact ? 38 : 44,
    style: {
      fontFamily: 'Helvetica, Arial, sans-serif',
      fontSize: compact ? '11px' : '13px',
      color: INK,
      background: 'white',
    },
    x: { ...axis, labelOffset: compact ? 33 : 38, ticks: Math.max(3, Math.round(width / 85)), ...x },
    y: { ...axis, ticks: Math.max(3, Math.round(height / 55)), ...y },
    marks: [...marks, border()],
  });
  // Drawing programs ignore the style's colour.
  svg.setAttribute('color', INK);
  return svg;
}

export function Figure({
  title,
  fileName,
  chart,
  height,
  compact = false,
  caption,
  children,
}: FigureProps): JSX.Element {
  const box = useRef<HTMLDivElement>(null);
  const width = Math.floor(useSize(box).width);
  useLayoutEffect(() => {
    if (width > 0) box.current?.replaceChildren(draw(chart, width, height, compact));
  }, [chart, width]);

  const name = fileName ?? title.toLowerCase();
  const source = (): string => new XMLSerializer().serializeToString(box.current?.firstChild as Node);
  const savePng = async (): Promise<void> => {
    const image = new Image();
    image.src = `data:image/svg+xml,${encodeURIComponent(source())}`;
    await image.decode();
    downloadPainting(name, { width, height }, (context) => context.drawImage(image, 0, 0, width, height), 4);
  };
  return (
    <figure class="figure" aria-label={title}>
      <header>
        <h3>{title}</h3>
        {children}
        <span class="saving">
          <button onClick={() => download(`${name}.svg`, new Blob([source()], { type: 'image/svg+xml' }))}>
            SVG
          </button>
          <button onClick={savePng}>PNG</button>
        </span>
      </header>
      <div class="plot" ref={box} style={{ height: `${height}px` }} />
      {caption && <figcaption>{caption}</figcaption>}
    </figure>
  );
}
