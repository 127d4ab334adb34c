import type { ModelInfo } from '../../core/app/api.ts';
import { Notice } from '../ui/Notice.tsx';

/** Why these models are not on offer. */
export function Refusals({ models }: { models: ModelInfo[] }) {
  if (models.length === 0) return null;
  return (
    <Notice tone="error">
      {models.map(({ id, title, error }) => (
        <span key={id} className="refusal">
          <strong>{title} was refused.</strong> {error}
        </span>
      ))}
    </Notice>
  );
}
