import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { PackedExplanation, RunData } from '../../src/page-data.js';
import { Legend, Toggle } from '../controls.js';
import type { Position } from '../data/grid.js';
import { snapToPeak } from '../data/raster.js';
import { sentence } from '../format.js';
import { useKeys, useLoaded } from '../hooks.js';
import type { Session } from '../session.js';
import { ringLayer } from '../viewer/layers.js';
import { closeView, type View } from '../viewer/view.js';
import { Thumbnail, useViewKeys, Viewer } from '../viewer/viewer.js';
import { DiagnosticPlots } from './diagnostic-plots.js';
import { stepLayers, stepLegend } from './step-layers.js';
import { examine, loadSteps, type LoadedStep } from './steps.js';
import { findDrops, type Drop } from './verdict.js';

const CUTOUT_SPAN = { browsing: 96, point: 40 };

function Verdict({ point, drops }: { point: Position | null; drops: readonly Drop[] }): JSX.Element {
  if (!point) {
    return (
      <div class="verdict" role="status">
        <h2>Why was a point missed?</h2>
        <p>Click it in the large picture to learn which stage dropped it.</p>
      </div>
    );
  }
  const place = `x ${Math.round(point.x)}, y ${Math.round(point.y)}`;
  return (
    <div class={drops.length > 0 ? 'verdict dropped' : 'verdict kept'} role="status">
      <h2>
        The pixel at {place} is {drops.length > 0 ? 'not in the result' : 'in the result'}
      </h2>
      {drops.length === 0 && <p>It is part of a detected object.</p>}
      {drops.map(({ id, reason, certain }) => (
        <p>
          {certain ? 'Dropped by' : 'Cannot be followed through'} <b>{id}</b>: {reason.replace(/\.$/, '')}.
        </p>
      ))}
    </div>
  );
}

interface Props {
  readonly session: Session;
  readonly run: RunData;
}

function StepBrowser({
  session,
  run,
  steps,
  frame,
}: Props & { steps: readonly LoadedStep[]; frame: number }): JSX.Element {
  const { record } = run;
  const { view } = session;
  const last = steps.length - 1;
  const [chosen, setChosen] = useState(last);
  const [point, setPoint] = useState<Position | null>(null);
  const [onImage, setOnImage] = useState(true);
  const [snap, setSnap] = useState(true);
  const onView = (next: View): void => session.update({ view: next });
  useViewKeys(session);
  useKeys({
    ArrowLeft: () => setChosen(Math.max(0, chosen - 1)),
    ArrowRight: () => setChosen(Math.min(last, chosen + 1)),
    Escape: () => setPoint(null),
  });

  const input = steps.find(({ step }) => step.uses === null && step.id === record.inputs[0].name);
  const layers = useMemo(() => stepLayers(steps, onImage ? input : undefined, session), [onImage]);
  const drops = useMemo(() => (point ? findDrops(steps.map((step) => examine(step, point))) : []), [point]);
  const marker = point && ringLayer([point], { colour: '#ffffff', screen: 13, stored: 5, sights: true });
  const centre = point ?? view;
  const cutouts = useMemo(() => {
    const close = closeView(record, centre, point ? CUTOUT_SPAN.point : CUTOUT_SPAN.browsing);
    return layers.map((own) => ({ record, view: close, layers: [...own, marker] }));
  }, [layers, point, centre.x, centre.y]);
  const pick = (clicked: Position): void => {
    const exact = !snap || !input?.image || examine(steps[last], clicked).presence === 'present';
    setPoint(exact || !input?.image ? clicked : snapToPeak(input.image, clicked));
  };
  const { step } = steps[chosen];
  const binning = step.binning ?? (onImage ? input?.step.binning : 1) ?? 1;

  return (
    <div class="workspace stages">
      <section class="screen">
        <div class="toolbar">
          <Toggle label="Show the image underneath" value={onImage} onChange={setOnImage} />
          <Toggle label="Snap clicks to the peak" value={snap} onChange={setSnap} />
          <Legend entries={stepLegend(steps[chosen], onImage, session)} />
        </div>
        <Viewer
          scene={{
            record,
            view,
            layers: [...layers[chosen], marker],
            caption: `Frame ${frame}  ·  ${step.id}`,
            scaleBar: true,
          }}
          onView={onView}
          onPick={pick}
          fileName={`${run.name}-${step.id}`}
        />
        <p class="step-summary">
          <b>{step.id}</b> {step.summary && sentence(step.summary)}
          {binning > 1 && ` The image is shown binned ${binning} × ${binning}.`}
          {!(step.image ?? step.mask ?? step.shapes) && ' Its output is too large for the report.'}
        </p>
      </section>
      <aside class="panel">
        <Verdict point={point} drops={drops} />
        <div class="steps">
          {steps.map(({ step: { id, type, count } }, i) => (
            <button aria-label={`Stage ${id}`} aria-pressed={i === chosen} onClick={() => setChosen(i)}>
              <Thumbnail scene={cutouts[i]} />
              {drops.some((drop) => drop.id === id && drop.certain) && <em>dropped here</em>}
              <span>
                <b title={id}>{id}</b>
                {type === 'image' || type === 'mask' ? type : count.toLocaleString('en-US')}
              </span>
            </button>
          ))}
        </div>
      </aside>
    </div>
  );
}

function Explained(props: Props & { explanation: PackedExplanation }): JSX.Element | null {
  const { explanation } = props;
  const steps = useLoaded(() => loadSteps(explanation), []);
  if (!steps) return null;
  const plotted = explanation.steps.filter(({ plots }) => plots.length > 0);
  return (
    <>
      <StepBrowser {...props} steps={steps} frame={explanation.frame} />
      {plotted.length > 0 && (
        <div class="sheet below">
          {plotted.map((step) => (
            <DiagnosticPlots step={step} />
          ))}
        </div>
      )}
    </>
  );
}

export function Stages(props: Props): JSX.Element {
  const { explanation, missingPixels } = props.run;
  if (explanation) return <Explained {...props} explanation={explanation} />;
  return (
    <p class="empty">
      {missingPixels === null ? 'No frame of this run is usable.' : 'The stage view needs the input files.'}
    </p>
  );
}
