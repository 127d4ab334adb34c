import { type KeyboardEvent, memo, type PointerEvent, useLayoutEffect, useRef, useState } from 'react';
import type { Step } from '../../core/app/api.ts';
import { formatDuration, plural } from '../ui/format.ts';
import { sum } from './figures.ts';
import './pass-chart.css';

interface Series {
  label: string;
  measure: Exclude<keyof Step, 'emitted' | 'bytesRead' | 'choice' | 'skipped' | 'bytesNotRead'>;
}

/** Each lane has its own scale: a tree of 64 nodes would flatten the 3 that were accepted. */
interface Lane {
  top: number;
  height: number;
  series: Series[];
  format(value: number): string;
}

const count = (value: number) => value.toLocaleString('en');
const LANES: Lane[] = [
  { top: 0, height: 18, format: count, series: [{ label: 'Drafted', measure: 'drafted' }] },
  { top: 25, height: 34, format: count, series: [{ label: 'Accepted', measure: 'accepted' }] },
  {
    top: 66,
    height: 34,
    format: formatDuration,
    series: [
      { label: 'Draft', measure: 'draftMs' },
      { label: 'Verify', measure: 'verifyMs' },
      { label: 'Disk', measure: 'diskMs' },
    ],
  },
];
const HEIGHT = 101;
const FEWEST_SLOTS = 10;
/** Passes never get thinner than this; a long answer scrolls instead. */
const NARROWEST_PX = 4;

const stackOf = (step: Step, series: Series[]) => series.reduce((total, { measure }) => total + step[measure], 0);
const peakOf = (steps: Step[], lane: Lane) => Math.max(0, ...steps.map((step) => stackOf(step, lane.series)));

/** One path draws a whole series, so that hundreds of passes stay a handful of elements. */
function barsPath(steps: Step[], lane: Lane, layer: number): string {
  const scale = lane.height / (peakOf(steps, lane) || 1);
  const [below, own] = [lane.series.slice(0, layer), lane.series.slice(layer, layer + 1)];
  return steps
    .map((step, index) => {
      const base = lane.top + lane.height - stackOf(step, below) * scale;
      return `M${index + 0.12} ${base.toFixed(1)}h.76v${(-stackOf(step, own) * scale).toFixed(1)}h-.76z`;
    })
    .join('');
}

const Bars = memo(function Bars({ steps, slots }: { steps: Step[]; slots: number }) {
  return LANES.map((lane) => (
    <g key={lane.top}>
      <rect className="baseline" y={lane.top + lane.height} width={slots} height={1} />
      {lane.series.map(({ measure }, layer) => (
        <path key={measure} data-series={measure} d={barsPath(steps, lane, layer)} />
      ))}
    </g>
  ));
});

export const PassChart = memo(function PassChart({ steps }: { steps: Step[] }) {
  const [selected, setSelected] = useState<number>();
  const scroller = useRef<HTMLDivElement>(null);
  const slots = Math.max(steps.length, FEWEST_SLOTS);
  const last = steps.length - 1;
  const shown = selected === undefined ? steps : steps.slice(selected, selected + 1);
  const caption =
    selected === undefined ? plural(steps.length, 'pass', 'passes') : `Pass ${selected + 1} of ${steps.length}`;
  const readings = LANES.flatMap(({ series, format }) =>
    series.map(({ label, measure }) => ({ label, measure, value: format(sum(shown, (step) => step[measure])) })),
  );

  const followedCount = useRef(0);
  useLayoutEffect(() => {
    if (selected === undefined && followedCount.current !== steps.length) {
      scroller.current?.scrollTo({ left: steps.length * NARROWEST_PX });
    }
    followedCount.current = steps.length;
  }, [steps.length, selected]);

  function onPointerMove(event: PointerEvent) {
    const { left, width } = event.currentTarget.getBoundingClientRect();
    const index = Math.floor(((event.clientX - left) / width) * slots);
    setSelected(index >= 0 && index <= last ? index : undefined);
  }

  function onKeyDown(event: KeyboardEvent<HTMLElement>) {
    const from = selected ?? last;
    const moves = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -10, PageUp: 10 };
    const move = new Map(Object.entries({ ...moves, Home: -from, End: last })).get(event.key);
    if (move === undefined) return;
    event.preventDefault();
    const index = Math.max(0, Math.min(last, from + move));
    setSelected(index);
    event.currentTarget.scrollTo({ left: index * NARROWEST_PX - event.currentTarget.clientWidth / 2 });
  }

  return (
    <div className="pass-chart">
      <div className="stats-heading">
        <h3>Target passes</h3>
        {caption}
      </div>
      <div className="pass-plot">
        <div
          ref={scroller}
          role="slider"
          tabIndex={0}
          aria-label="Target passes"
          aria-valuemin={1}
          aria-valuemax={steps.length}
          aria-valuenow={(selected ?? last) + 1}
          aria-valuetext={`${caption}: ${readings.map(({ label, value }) => `${label} ${value}`).join(', ')}`}
          onKeyDown={onKeyDown}
          onFocus={() => setSelected(selected ?? last)}
          onBlur={() => setSelected(undefined)}
        >
          <svg
            aria-hidden="true"
            viewBox={`0 0 ${slots} ${HEIGHT}`}
            preserveAspectRatio="none"
            style={{ height: HEIGHT, minWidth: slots * NARROWEST_PX }}
            onPointerMove={onPointerMove}
            onPointerLeave={() => setSelected(undefined)}
          >
            {selected !== undefined && <rect className="cursor" x={selected} width={1} height={HEIGHT} />}
            <Bars steps={steps} slots={slots} />
          </svg>
        </div>
        <div className="pass-peaks" aria-hidden title="The tallest bar of each row">
          {LANES.map((lane) => (
            <span key={lane.top} style={{ top: lane.top }}>
              {lane.format(peakOf(steps, lane))}
            </span>
          ))}
        </div>
      </div>
      <dl>
        {readings.map(({ label, measure, value }) => (
          <div key={measure} className="reading">
            <dt data-series={measure}>{label}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
    </div>
  );
});
