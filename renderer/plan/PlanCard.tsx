import { Gauge } from 'lucide-react';
import { useState } from 'react';
import type { Plan } from '../../core/app/api.ts';
import { useInstalledKey } from '../models/store.ts';
import { setPreference, useSettings } from '../settings/store.ts';
import { Button } from '../ui/Button.tsx';
import { formatDuration, formatSize, formatSpeed } from '../ui/format.ts';
import { Notice } from '../ui/Notice.tsx';
import { BudgetSlider } from './BudgetSlider.tsx';
import { LayerStrip, MemoryMap } from './MemoryMap.tsx';
import { SideFileRow } from './SideFileRow.tsx';
import { usePlan } from './usePlan.ts';
import './plan.css';

export function PlanCard() {
  const settings = useSettings();
  const installed = useInstalledKey();
  // The budget under the user's finger. It is saved on release.
  const [dragged, setDragged] = useState<number | null>();
  const memoryBytes = dragged === undefined ? settings.memoryBytes : dragged;
  const { plan, error, busy, refresh } = usePlan(
    { changes: { memoryBytes } },
    JSON.stringify([{ ...settings, memoryBytes }, installed]),
  );

  function release() {
    if (dragged !== undefined) setPreference({ memoryBytes: dragged });
    setDragged(undefined);
  }

  if (!plan) {
    return (
      <div className="card plan">
        {error ? <Notice>{error}</Notice> : <p className="hint">Measuring this computer…</p>}
      </div>
    );
  }
  return (
    <div className="card rows" aria-busy={busy}>
      <div className="plan">
        <div className="plan-head">
          <Forecast plan={plan} />
          <Button variant="quiet" icon={Gauge} onClick={() => refresh(true)}>
            Measure again
          </Button>
        </div>
        <MemoryMap plan={plan} />
        <LayerStrip plan={plan} />
        <BudgetSlider range={plan.weightsRam} value={memoryBytes} onMove={setDragged} onRelease={release} />
        {plan.notes.map((note) => (
          <Notice key={note}>{note}</Notice>
        ))}
      </div>
      {plan.sideFile && <SideFileRow sideFile={plan.sideFile} onChange={() => refresh()} />}
    </div>
  );
}

function Forecast({ plan }: { plan: Plan }) {
  const device = { cpu: 'the processor', gpu: plan.gpuName, split: `${plan.gpuName} and the processor` }[plan.device];
  const facts = [
    `On ${device}`,
    plan.draft ? `trees of up to ${plan.treeSize} draft tokens from ${plan.draft}` : 'no draft model',
    plan.diskBytesPerSecond && `disk at ${formatSize(plan.diskBytesPerSecond)}/s`,
    plan.keptTexts.tokens > 0 && `up to ${formatSize(plan.keptTexts.bytes)} of spare RAM for other chats`,
  ];
  const source = plan.isMeasured ? 'As your latest answers ran.' : 'A forecast from this computer’s measurements.';
  return (
    <div className="grow">
      <p className="plan-forecast" role="status">
        <span>
          About <strong>{formatSpeed(plan.expectedTokensPerSecond)}</strong> tokens/s
        </span>{' '}
        <span>
          after <strong>{formatDuration(plan.expectedFirstTokenMs)}</strong> to read {plan.typicalPromptTokens} tokens
        </span>
      </p>
      <p className="hint">
        {facts.filter(Boolean).join(', ')}. {source}
      </p>
    </div>
  );
}
