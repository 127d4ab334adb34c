import { useEffect, useState } from 'react';
import type { Phase, Stats } from '../../core/app/api.ts';
import { formatDuration, formatSize, plural } from '../ui/format.ts';

const LABELS: Record<Phase['name'], string> = {
  search: 'Search',
  rerank: 'Rerank',
  load: 'Model load',
  prompt: 'Prompt',
  decode: 'Decoding',
};

interface Props {
  phases: Phase[];
  running: boolean;
  askedAt: number;
  stats?: Stats;
}

function useElapsed(since: number, running: boolean): number {
  const [now, setNow] = useState(Date.now);
  useEffect(() => {
    if (!running) return;
    const timer = setInterval(() => setNow(Date.now()), 100);
    return () => clearInterval(timer);
  }, [running]);
  return running ? now - since : 0;
}

export function Timeline({ phases, running, askedAt, stats }: Props) {
  const elapsed = useElapsed(askedAt, running);
  const bars = phases.map((phase) => ({ ...phase, ms: phase.durationMs ?? Math.max(0, elapsed - phase.startMs) }));
  const total = Math.max(1, ...bars.map(({ startMs, ms }) => startMs + ms));
  const share = (ms: number) => `${(100 * ms) / total}%`;

  return (
    <div className="timeline">
      <div className="stats-heading">
        <h3>Timeline</h3>
        {formatDuration(total)}
      </div>
      <ol aria-label="Timeline">
        {bars.map(({ name, startMs, ms }) => (
          <li key={name}>
            <span>{LABELS[name]}</span>
            <span className="timeline-track">
              <span data-phase={name} style={{ marginLeft: share(startMs), width: share(ms) }} />
            </span>
            <span>{formatDuration(ms)}</span>
          </li>
        ))}
      </ol>
      {stats && !running && (
        <p>
          {plural(stats.promptTokens, 'token')} read{stats.cachedTokens > 0 && ` (${stats.cachedTokens} cached)`},{' '}
          {stats.outputTokens} written{stats.bytesRead > 0 && `, ${formatSize(stats.bytesRead)} from disk`}
        </p>
      )}
    </div>
  );
}
