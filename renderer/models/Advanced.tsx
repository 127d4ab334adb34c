import { ChevronRight } from 'lucide-react';
import { useId } from 'react';
import type { Settings } from '../../core/api.ts';
import { saveSettings, useSetting } from '../settings/store.ts';
import { Notice } from '../ui/Notice.tsx';
import { useAction } from '../ui/useAction.ts';

type NumberSetting = { [Key in keyof Settings]: Settings[Key] extends number | null ? Key : never }[keyof Settings];

interface Field {
  setting: NumberSetting;
  label: string;
  hint: string;
  min: number;
  max?: number;
  whole?: boolean;
  /** Stored units for each unit shown. */
  unit?: number;
}

const FIELDS: Field[] = [
  {
    setting: 'treeSize',
    label: 'Tree size',
    hint: 'Draft tokens a pass. 0 turns drafting off.',
    min: 0,
    max: 1024,
    whole: true,
  },
  {
    setting: 'memoryBytes',
    label: 'Memory budget (MB)',
    hint: 'Layers that do not fit stream from disk.',
    min: 0,
    unit: 1e6,
  },
  {
    setting: 'contextSize',
    label: 'Context (tokens)',
    hint: 'Room for the prompt and the answer.',
    min: 64,
    whole: true,
  },
  { setting: 'maxTokens', label: 'Longest answer (tokens)', hint: 'The answer ends there.', min: 1, whole: true },
  { setting: 'temperature', label: 'Temperature', hint: '0 always takes the likeliest token.', min: 0, max: 5 },
  { setting: 'topK', label: 'Top-k', hint: '0 keeps every token.', min: 0, whole: true },
  { setting: 'topP', label: 'Top-p', hint: '1 keeps every token.', min: 0.01, max: 1 },
  { setting: 'minP', label: 'Min-p', hint: '0 keeps every token.', min: 0, max: 1 },
  { setting: 'repeatPenalty', label: 'Repeat penalty', hint: '1 is no penalty.', min: 0.01 },
  { setting: 'seed', label: 'Seed', hint: 'The same seed repeats an answer.', min: 0, whole: true },
];

export function Advanced() {
  return (
    <details className="advanced">
      <summary>
        <ChevronRight aria-hidden />
        Advanced <span className="hint">Tree size, memory, context and sampling</span>
      </summary>
      <div className="advanced-fields">
        {FIELDS.map((field) => (
          <NumberField key={field.setting} {...field} />
        ))}
      </div>
    </details>
  );
}

function NumberField({ setting, label, hint, min, max, whole, unit = 1 }: Field) {
  const id = useId();
  const value = useSetting(setting);
  const { run, error } = useAction();

  async function save({ validity, validationMessage, valueAsNumber }: HTMLInputElement) {
    if (!validity.valid) throw new Error(validationMessage);
    const scaled = unit === 1 ? valueAsNumber : Math.round(valueAsNumber * unit);
    const next = Number.isNaN(scaled) ? null : scaled;
    if (next !== value) await saveSettings({ [setting]: next });
  }

  return (
    <div>
      <label htmlFor={id}>{label}</label>
      <input
        id={id}
        className="input"
        type="number"
        min={min}
        max={max}
        step={whole ? 1 : 'any'}
        placeholder="Automatic"
        defaultValue={value === null ? '' : value / unit}
        aria-describedby={`${id}-hint`}
        aria-invalid={error !== undefined}
        onBlur={({ currentTarget }) => run(() => save(currentTarget))}
        onKeyDown={({ key, currentTarget }) => key === 'Enter' && run(() => save(currentTarget))}
      />
      <p id={`${id}-hint`} className="hint">
        {hint}
      </p>
      {error && <Notice tone="error">{error}</Notice>}
    </div>
  );
}
