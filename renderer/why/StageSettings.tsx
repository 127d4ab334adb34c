import { useEffect, useRef, useState } from 'react';
import type { StageInfo } from '../../core/app/api.ts';
import { request } from '../client/client.ts';
import { setPreference, useSetting } from '../settings/store.ts';
import { Button } from '../ui/Button.tsx';
import { Segmented, Switch } from '../ui/controls.tsx';
import { plural } from '../ui/format.ts';
import { Notice } from '../ui/Notice.tsx';
import { SettingRow } from '../ui/Screen.tsx';
import { showError } from '../ui/Toasts.tsx';
import { useAction } from '../ui/useAction.ts';
import { STAGES } from './labels.ts';
import './why.css';

export function CautionRow() {
  return (
    <SettingRow title="Caution" hint="How readily Carrel says that your documents hold no answer.">
      <Segmented
        label="Caution"
        value={useSetting('caution')}
        options={[
          ['low', 'Low'],
          ['normal', 'Normal'],
          ['high', 'High'],
        ]}
        onChange={(caution) => setPreference({ caution })}
      />
    </SettingRow>
  );
}

export function StageSwitches() {
  const [stages, setStages] = useState<StageInfo[]>([]);
  const chosen = useSetting('stages');
  useEffect(() => void request('answers.stages', {}).then(setStages, showError), []);
  return (
    <ul aria-label="Stages of an answer" className="stage-switches">
      {stages.map(({ name, isDefault, effect }) => (
        <li key={name}>
          <Switch
            label={STAGES[name].title}
            on={chosen[name] ?? isDefault}
            onChange={(on) => {
              const { [name]: _, ...others } = chosen;
              setPreference({ stages: on === isDefault ? others : { ...others, [name]: on } });
            }}
          />
          <p className="hint">
            {STAGES[name].purpose} Measured: {effect}
          </p>
          {name === 'concepts' && (chosen[name] ?? isDefault) && <ImportGraphs />}
        </li>
      ))}
    </ul>
  );
}

function ImportGraphs() {
  const picker = useRef<HTMLInputElement>(null);
  const [result, setResult] = useState<string>();
  const { run, busy, error } = useAction();

  async function read(input: HTMLInputElement) {
    const penman = await input.files?.[0]?.text();
    input.value = '';
    if (penman === undefined) return;
    const { graphs, matched } = await request('answers.importGraphs', { penman });
    setResult(`${matched} of ${plural(graphs, 'graph')} matched a sentence of your documents.`);
  }

  return (
    <>
      <div className="row">
        <Button disabled={busy} onClick={() => picker.current?.click()}>
          Import PENMAN graphs…
        </Button>
        <span className="hint" role="status">
          {!error && result}
        </span>
      </div>
      <input
        ref={picker}
        type="file"
        hidden
        aria-label="PENMAN graphs"
        onChange={({ target }) => run(() => read(target))}
      />
      {error && <Notice tone="error">{error}</Notice>}
    </>
  );
}
