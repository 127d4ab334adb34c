import type { ModelFit } from '../../core/api.ts';
import { formatSpeed } from '../ui/format.ts';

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
