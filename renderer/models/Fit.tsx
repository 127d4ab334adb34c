import { Gauge } from 'lucide-react';
import type { ModelFit } from '../../core/app/api.ts';
import { Button } from '../ui/Button.tsx';
import { formatSpeed } from '../ui/format.ts';
import { useAction } from '../ui/useAction.ts';
import { loadEstimates } from './estimates.ts';

const HOMES: Record<ModelFit['home'], [label: string, tone: string]> = {
  gpu: ['Fits the GPU', 'accent'],
  split: ['GPU and RAM', 'accent'],
  ram: ['Fits in RAM', 'accent'],
  streamed: ['Streamed from disk', 'warning'],
  none: ['Too large for this computer', 'warning'],
};

export function Fit({ fit: { home, tokensPerSecond, tokensPerSecondWithDraft } }: { fit: ModelFit }) {
  const [label, tone] = HOMES[home];
  return (
    <p className="row model-fit">
      <span className={`badge ${tone}`}>{label}</span>
      {tokensPerSecond !== undefined && (
        <span>
          Estimate: {formatSpeed(tokensPerSecond)} tokens/s
          {tokensPerSecondWithDraft !== undefined && `, ${formatSpeed(tokensPerSecondWithDraft)} with its draft`}
        </span>
      )}
    </p>
  );
}

export function AboutEstimates() {
  const { run, busy } = useAction();
  return (
    <div className="row about-estimates">
      <p className="hint">
        Fit and speed are estimates, from each model’s layout and this computer’s free memory and timings. People read
        about 5 tokens a second.
      </p>
      <Button variant="quiet" icon={Gauge} aria-disabled={busy} onClick={() => busy || run(() => loadEstimates(true))}>
        {busy ? 'Measuring…' : 'Estimate again'}
      </Button>
    </div>
  );
}
