import { useId } from 'react';
import type { Plan } from '../../core/app/api.ts';
import { formatSize } from '../ui/format.ts';

const STEPS = 100;

interface Props {
  range: Plan['weightsRam'];
  /** `null` leaves the budget to the planner, which is the slider's far end. */
  value: number | null;
  onMove(value: number | null): void;
  onRelease(): void;
}

export function BudgetSlider({ range: { min, max }, value, onMove, onRelease }: Props) {
  const id = useId();
  if (max <= min) return null;
  const step = value === null ? STEPS : Math.round((STEPS * (value - min)) / (max - min));
  const text = value === null ? `Automatic, ${formatSize(max)}` : formatSize(value);
  return (
    <div className="budget">
      <label htmlFor={id}>RAM for the model</label>
      <input
        id={id}
        type="range"
        min={0}
        max={STEPS}
        value={Math.max(0, Math.min(STEPS, step))}
        aria-valuetext={text}
        onChange={({ target: { valueAsNumber: to } }) =>
          onMove(to === STEPS ? null : Math.ceil(min + ((max - min) * to) / STEPS))
        }
        onPointerUp={onRelease}
        onKeyUp={onRelease}
        onBlur={onRelease}
      />
      <span className="hint">{text}</span>
    </div>
  );
}
