import { ChevronDown, ChevronUp } from 'lucide-react';
import { useState } from 'react';
import type { LiveTurn } from '../chat/live-turn.ts';
import { setPreference, useSetting } from '../settings/store.ts';
import { SpeedStats } from '../speed/SpeedStats.tsx';
import { IconButton } from '../ui/Button.tsx';
import { Switch } from '../ui/controls.tsx';
import { formatDuration } from '../ui/format.ts';
import { Choices } from './Choices.tsx';
import { toFigures } from './figures.ts';
import { PassChart } from './PassChart.tsx';
import { Timeline } from './Timeline.tsx';
import './stats.css';

export function StatsPanel({ turn, startOpen }: { turn: LiveTurn; startOpen: boolean }) {
  const [chosen, setChosen] = useState<boolean>();
  const showDrafted = useSetting('showDrafted');
  const open = chosen ?? startOpen;
  const { steps, answer } = turn;
  const { tokensPerSecond, firstTokenMs, tokensPerPass } = toFigures(steps, answer.timeline, answer.stats);
  const wroteNothing = turn.status !== 'running' && firstTokenMs === undefined;
  const totalMs = Math.max(...answer.timeline.map(({ startMs, durationMs = 0 }) => startMs + durationMs));

  return (
    <section className="stats card" aria-label="Statistics">
      <header>
        <dl>
          {wroteNothing ? (
            <Figure label="in all" value={formatDuration(totalMs)} />
          ) : (
            <>
              <Figure label="tokens/s" value={tokensPerSecond?.toFixed(tokensPerSecond < 100 ? 1 : 0)} />
              <Figure
                label="first token"
                value={firstTokenMs === undefined ? undefined : formatDuration(firstTokenMs)}
              />
              <Figure label="tokens/pass" value={tokensPerPass?.toFixed(1)} />
            </>
          )}
        </dl>
        <IconButton
          icon={open ? ChevronUp : ChevronDown}
          label="Details"
          aria-expanded={open}
          onClick={() => setChosen(!open)}
        />
      </header>
      {open && (
        <div className="stats-details">
          {steps.length > 0 && <PassChart steps={steps} />}
          <div className="stack">
            <Timeline
              phases={answer.timeline}
              running={turn.status === 'running'}
              askedAt={turn.createdAt}
              stats={answer.stats}
            />
            {steps.some((step) => step.drafted > 0) && (
              <Switch
                label="Show accepted draft tokens"
                on={showDrafted}
                onChange={(on) => setPreference({ showDrafted: on })}
              />
            )}
          </div>
          <Choices steps={steps} />
          <SpeedStats stats={answer.stats} steps={steps} />
        </div>
      )}
    </section>
  );
}

function Figure({ label, value = '–' }: { label: string; value?: string }) {
  return (
    <div>
      <dt>{label}</dt>
      <dd>{value}</dd>
    </div>
  );
}
