import type { ReactNode } from 'react';
import type { Answer, Block, Stats, Step } from '../../core/app/api.ts';
import { formatPercent, formatSize, listFacts, plural } from '../ui/format.ts';
import './speed.css';

/** Labels an answer that is not the target's own. */
export function SpeedBadge({ answer: { stats, answeredBy } }: { answer: Answer }) {
  if (!stats?.speed && !answeredBy) return null;
  return <span className="badge warning">{stats?.speed?.method === 'search' ? 'Careful' : 'Fast'}: not exact</span>;
}

export function SpeedStats({ stats, steps }: { stats?: Stats; steps: Step[] }) {
  if (!stats) return null;
  const { speed, layers, bytesNotRead = 0 } = stats;
  const passes = steps.flatMap(({ skipped }) => skipped ?? []);
  return (
    <>
      {speed?.method === 'cascade' && (
        <Part title="Cascade" aside={`${formatPercent(speed.drift)} drift from the target`}>
          <p>
            The draft’s choice stood for {formatPercent(1 - speed.deferral)} of the text, and the target chose the rest.
          </p>
        </Part>
      )}
      {speed?.method === 'search' && <Blocks blocks={speed.blocks} />}
      {layers && passes.length > 0 && (
        <Part title="Skipped layers" aside={`${formatPercent(passes.flat().length / passes.length / layers)} of all`}>
          <svg className="skip-map" viewBox={`0 0 ${passes.length} ${layers}`} preserveAspectRatio="none" role="img">
            <title>Tokens from left to right, and layers from top to bottom</title>
            <path d={passes.flatMap((skipped, at) => skipped.map((layer) => `M${at} ${layer}h1v1h-1z`)).join('')} />
          </svg>
          <p>
            {listFacts(
              speed?.method === 'skim' ? `${plural(speed.guarded, 'token')} guarded and run in full` : 'In drafts only',
              bytesNotRead > 0 && `${formatSize(bytesNotRead)} not read from disk`,
            )}
          </p>
        </Part>
      )}
    </>
  );
}

function Blocks({ blocks }: { blocks: Block[] }) {
  return (
    <Part title="Steps" aside="rewards of the candidates">
      <ol className="blocks">
        {[...blocks.entries()].map(([step, { writer, tokens, rewards, chosen, effectiveSamples }]) => (
          <li key={step} title={`${effectiveSamples.toFixed(1)} of ${rewards.length} had a real chance`}>
            <span>
              {plural(tokens, 'token')} by the {writer}
            </span>
            <span>
              {[...rewards.entries()].map(([at, reward]) =>
                at === chosen ? <b key={at}> {reward.toFixed(2)}</b> : ` ${reward.toFixed(2)}`,
              )}
            </span>
          </li>
        ))}
      </ol>
    </Part>
  );
}

function Part({ title, aside, children }: { title: string; aside: string; children: ReactNode }) {
  return (
    <div className="speed-stats">
      <div className="stats-heading">
        <h3>{title}</h3>
        {aside}
      </div>
      {children}
    </div>
  );
}
