import type { LearningPoint } from '../../core/app/api.ts';
import { formatDuration, plural } from '../ui/format.ts';

type Measure = 'tokensPerPass' | 'loss' | 'frozenLoss';

const SMOOTHING = 10;
const HEIGHT = 56;

/** Single answers differ far more than learning changes them. */
function smoothed(curve: LearningPoint[], measure: Measure): number[] {
  return curve.map((_, index) => {
    const recent = curve.slice(Math.max(0, index + 1 - SMOOTHING), index + 1);
    const tokens = recent.reduce((sum, point) => sum + point.tokens, 0);
    return recent.reduce((sum, point) => sum + point[measure] * point.tokens, 0) / tokens;
  });
}

function Chart({ title, lines }: { title: string; lines: { label: string; values: number[] }[] }) {
  const peak = 1.1 * Math.max(...lines.flatMap(({ values }) => values)) || 1;
  const points = (values: number[]) =>
    (values.length > 1 ? values : [...values, ...values])
      .map((value, index, all) => `${(100 * index) / (all.length - 1)},${HEIGHT * (1 - value / peak)}`)
      .join(' ');
  return (
    <figure>
      <svg aria-hidden="true" viewBox={`0 0 100 ${HEIGHT}`} preserveAspectRatio="none" style={{ height: HEIGHT }}>
        {lines.map(({ label, values }) => (
          <polyline key={label} points={points(values)} />
        ))}
      </svg>
      <figcaption>
        {title}: {lines.map(({ label, values }) => `${values.at(-1)?.toFixed(2)} ${label}`).join(', ')}
      </figcaption>
    </figure>
  );
}

export function LearningCurve({ curve }: { curve: LearningPoint[] }) {
  const last = curve.at(-1);
  if (!last) return null;
  const facts = [
    `From ${plural(curve.length, 'answer', 'answers')}; the last spent ${formatDuration(last.ms)} on it.`,
    last.shares.length > 1 &&
      `Slow, usual and quick learner: ${last.shares.map((share) => `${Math.round(100 * share)}%`).join(', ')}.`,
    last.bypassed && 'Not applied at present, because the draft has lately done better without it.',
  ];
  return (
    <div className="learning-curve hint">
      <Chart title="Tokens a pass" lines={[{ label: 'lately', values: smoothed(curve, 'tokensPerPass') }]} />
      <Chart
        title="Distance from the target"
        lines={[
          { label: 'with learning', values: smoothed(curve, 'loss') },
          { label: 'without (dashed)', values: smoothed(curve, 'frozenLoss') },
        ]}
      />
      <p>{facts.filter(Boolean).join(' ')}</p>
    </div>
  );
}
