import { ChevronRight } from 'lucide-react';
import { useId } from 'react';
import type { Settings } from '../../core/app/api.ts';
import { saveSettings, setPreference, useSetting } from '../settings/store.ts';
import { Select } from '../ui/fields.tsx';
import { Notice } from '../ui/Notice.tsx';
import { useAction } from '../ui/useAction.ts';
import { StageSwitches } from '../why/StageSettings.tsx';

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
  { setting: 'gpuMemoryBytes', label: 'GPU budget (MB)', hint: 'For the models and their caches.', min: 0, unit: 1e6 },
  { setting: 'promptBatch', label: 'Prompt batch', hint: 'Prompt tokens a pass.', min: 16, max: 16384, whole: true },
  {
    setting: 'contextSize',
    label: 'Context (tokens)',
    hint: 'Room for the prompt and the answer.',
    min: 64,
    whole: true,
  },
  {
    setting: 'unloadMinutes',
    label: 'Unload after (minutes)',
    hint: 'Of rest, 30 unless set. 0 is never.',
    min: 0,
    max: 10_000,
  },
  { setting: 'maxTokens', label: 'Longest answer (tokens)', hint: 'The answer ends there.', min: 1, whole: true },
  { setting: 'temperature', label: 'Temperature', hint: '0 always takes the likeliest token.', min: 0, max: 5 },
  { setting: 'topK', label: 'Top-k', hint: '0 keeps every token.', min: 0, whole: true },
  { setting: 'topP', label: 'Top-p', hint: '1 keeps every token.', min: 0.01, max: 1 },
  { setting: 'minP', label: 'Min-p', hint: '0 keeps every token.', min: 0, max: 1 },
  { setting: 'repeatPenalty', label: 'Repeat penalty', hint: '1 is no penalty.', min: 0.01 },
  { setting: 'seed', label: 'Seed', hint: 'The same seed repeats an answer.', min: 0, whole: true },
];

interface Choice {
  setting: 'device' | 'cacheType' | 'coupling' | 'learningRule' | 'cascadeRule';
  label: string;
  hint: string;
  options: Record<string, string>;
}

const CHOICES: Choice[] = [
  {
    setting: 'device',
    label: 'Compute on',
    hint: 'Matters for layers that do not fit the GPU.',
    options: { cpu: 'The processor', gpu: 'The GPU', split: 'Both, each its own layers' },
  },
  {
    setting: 'cacheType',
    label: 'Context cache',
    hint: 'Fewer bits save memory and can change the text.',
    options: { f32: '32 bits', f16: '16 bits', q8_0: '8 bits', q4_0: '4 bits' },
  },
  {
    setting: 'coupling',
    label: 'Coupled drafts',
    hint: 'Four sampled drafts in place of a searched tree.',
    options: { strong: 'Same text for a seed', conditional: 'Same distribution only' },
  },
  {
    setting: 'cascadeRule',
    label: 'Cascade rule',
    hint: 'Where Fast lets the draft’s choice stand.',
    options: {
      v3: 'Token, V3',
      v2: 'Token, V2',
      v1: 'Token, V1',
      opt: 'OPT',
      diff: 'Diff',
      chow: 'Chow',
      'opt-log': 'OPT, by entropy',
      'diff-log': 'Diff, by entropy',
      'chow-log': 'Chow, by entropy',
    },
  },
  {
    setting: 'learningRule',
    label: 'Learning rule',
    hint: 'Each rule learns on its own, from the start.',
    options: { gradient: 'Gradient descent', optimistic: 'Optimistic', ensemble: 'Ensemble of three' },
  },
];

/** A server looks after its own memory and drafting. */
const LOCAL_ONLY: NumberSetting[] = ['treeSize', 'memoryBytes', 'gpuMemoryBytes', 'promptBatch', 'unloadMinutes'];

export function Advanced({ onServer }: { onServer: boolean }) {
  const choices = onServer ? [] : CHOICES;
  const fields = FIELDS.filter(({ setting }) => !(onServer && LOCAL_ONLY.includes(setting)));
  return (
    <details className="advanced">
      <summary>
        <ChevronRight aria-hidden />
        Advanced{' '}
        <span className="hint">
          {onServer ? 'Context, sampling and stages' : 'Device, memory, context, sampling and stages'}
        </span>
      </summary>
      <div className="advanced-fields">
        {choices.map((choice) => (
          <ChoiceField key={choice.setting} {...choice} />
        ))}
        {fields.map((field) => (
          <NumberField key={field.setting} {...field} />
        ))}
      </div>
      <h3 className="eyebrow">Stages of an answer</h3>
      <StageSwitches />
    </details>
  );
}

function ChoiceField({ setting, label, hint, options }: Choice) {
  const id = useId();
  return (
    <div>
      <label htmlFor={id}>{label}</label>
      <Select
        id={id}
        className="model-select"
        value={useSetting(setting) ?? ''}
        aria-describedby={`${id}-hint`}
        onChange={({ target }) => setPreference({ [setting]: target.value || null })}
      >
        {Object.entries({ '': 'Automatic', ...options }).map(([value, text]) => (
          <option key={value} value={value}>
            {text}
          </option>
        ))}
      </Select>
      <p id={`${id}-hint`} className="hint">
        {hint}
      </p>
    </div>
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
        // The memory slider sets the same value.
        key={setting === 'memoryBytes' ? value : undefined}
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
