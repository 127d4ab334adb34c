import type { Preset } from '../../core/app/api.ts';
import { saveSettings, useSetting } from '../settings/store.ts';
import { FormDialog } from '../ui/FormDialog.tsx';
import { Checkbox, Field } from '../ui/fields.tsx';
import { choosePreset, savePreset } from './presets.ts';
import './preset-dialog.css';

const NUMBERS = [
  { name: 'temperature', label: 'Temperature', min: 0, max: 5, step: 'any' },
  { name: 'topK', label: 'Top-k', min: 0, step: 1 },
  { name: 'topP', label: 'Top-p', min: 0.01, max: 1, step: 'any' },
  { name: 'minP', label: 'Min-p', min: 0, max: 1, step: 'any' },
  { name: 'repeatPenalty', label: 'Repeat penalty', min: 0.01, max: 10, step: 'any' },
  { name: 'maxTokens', label: 'Longest answer', min: 1, step: 1 },
] as const;
const LONGEST_SYSTEM_PROMPT = 50_000;

const numbersOf = (preset: Preset | null) => ({ ...preset?.sampling, maxTokens: preset?.maxTokens });

function hasSameEffect(a: Preset | null, b: Preset | null): boolean {
  const [first, second] = [numbersOf(a), numbersOf(b)];
  return (a?.system ?? '') === (b?.system ?? '') && NUMBERS.every(({ name }) => first[name] === second[name]);
}

function presetIn(form: FormData): Preset {
  const filled = NUMBERS.filter(({ name }) => form.get(name) !== '');
  const { maxTokens, ...sampling } = Object.fromEntries(filled.map(({ name }) => [name, Number(form.get(name))]));
  const system = String(form.get('system')).trim();
  if (system.length > LONGEST_SYSTEM_PROMPT) {
    throw new Error(`A system prompt can have ${LONGEST_SYSTEM_PROMPT.toLocaleString('en')} characters at most.`);
  }
  return { name: String(form.get('name')).trim(), system, sampling, ...(maxTokens && { maxTokens }) };
}

interface Props {
  chatId?: number;
  current: Preset | null;
  isSaved: boolean;
  onClose(): void;
}

export function PresetDialog({ chatId, current, isSaved, onClose }: Props) {
  const forNewChats = useSetting('newChatPreset');
  const startsNewChats = forNewChats !== null && hasSameEffect(forNewChats, current);

  async function apply(form: FormData) {
    let preset: Preset | null = presetIn(form);
    if (preset.name) await savePreset(preset);
    else if (hasSameEffect(preset, current)) preset = current;
    else preset = hasSameEffect(preset, null) ? null : { ...preset, name: 'Custom' };
    await choosePreset(chatId, preset);
    if (form.has('forNewChats')) await saveSettings({ newChatPreset: preset });
    else if (startsNewChats) await saveSettings({ newChatPreset: null });
  }

  return (
    <FormDialog title="System prompt and sampling" verb="Apply" onSubmit={apply} onClose={onClose}>
      <label className="field">
        System prompt
        <textarea
          className="input system-prompt"
          name="system"
          dir="auto"
          placeholder="How the model should answer, such as: Explain it to a beginner, in French."
          defaultValue={current?.system}
        />
      </label>
      <div className="preset-numbers">
        {NUMBERS.map((number) => (
          <Field
            key={number.name}
            {...number}
            type="number"
            required={false}
            placeholder="Default"
            defaultValue={numbersOf(current)[number.name]}
          />
        ))}
      </div>
      <p className="hint">
        A higher temperature gives more varied answers. The length is in tokens. Empty fields follow the Models screen.
      </p>
      <Field
        label="Save as a preset"
        name="name"
        required={false}
        maxLength={60}
        placeholder="A name, to use it in other chats too"
        defaultValue={isSaved ? current?.name : ''}
      />
      <Checkbox name="forNewChats" defaultChecked={startsNewChats}>
        Start new chats with this
      </Checkbox>
    </FormDialog>
  );
}
