import { FolderOpen } from 'lucide-react';
import { useRef, useState } from 'react';
import { desktop, request } from '../client/client.ts';
import { DraftCandidates } from '../drafts/Drafts.tsx';
import { useServer } from '../remote/store.ts';
import { saveSettings, useSetting } from '../settings/store.ts';
import { Button } from '../ui/Button.tsx';
import { pathIn, Select } from '../ui/fields.tsx';
import { focusOnMount } from '../ui/focus.ts';
import { baseName } from '../ui/format.ts';
import { Notice } from '../ui/Notice.tsx';
import { SettingRow } from '../ui/Screen.tsx';
import { useAction } from '../ui/useAction.ts';
import { useModels } from './store.ts';

const DRAFT_MODES: [string, string][] = [
  ['auto', 'Automatic'],
  ['none', 'None'],
  ['lookup', 'Lookup only'],
  ['self', 'A 4-bit copy of the target'],
  ['skip', 'The target, with fewer layers'],
];

export function ModelChoice({ setting, title, hint }: { setting: 'target' | 'draft'; title: string; hint: string }) {
  const chosen = useSetting(setting);
  const { models } = useModels();
  const { server } = useServer();
  const [typing, setTyping] = useState(false);
  const select = useRef<HTMLSelectElement>(null);
  const { run, busy, error } = useAction();

  const options = new Map(setting === 'draft' ? DRAFT_MODES : []);
  for (const { id, title, role, state, origin } of models) {
    if (role === 'generate' && state === 'ready') options.set(id, title);
    else if (id === chosen) options.set(id, `${title} (${origin === 'file' ? 'not available' : 'not installed'})`);
  }
  if (setting === 'target' && (server || chosen === 'server')) options.set('server', 'Your own server');
  if (!options.has(chosen)) options.set(chosen, baseName(chosen));

  async function chooseFile(path: string) {
    const model = await request('models.get', { model: path });
    await saveSettings({ [setting]: model.id });
    await request('models.addPlace', { path: model.id });
    setTyping(false);
    select.current?.focus();
  }

  async function browse() {
    if (!desktop) return setTyping(!typing);
    const [path] = await desktop.chooseFiles('model');
    if (path) await chooseFile(path);
  }

  const pathForm = (
    <form
      className="row"
      onSubmit={(event) => {
        event.preventDefault();
        const form = new FormData(event.currentTarget);
        void run(async () => chooseFile(pathIn(form)));
      }}
    >
      <input
        ref={focusOnMount}
        className="input grow"
        name="path"
        aria-label="Path of the GGUF file"
        placeholder="/path/to/model.gguf"
        spellCheck={false}
        autoComplete="off"
      />
      <Button type="submit" variant="primary" disabled={busy}>
        Use this file
      </Button>
    </form>
  );

  return (
    <fieldset aria-label={title}>
      <SettingRow
        title={title}
        hint={hint}
        below={
          <>
            {setting === 'draft' && <DraftCandidates />}
            {typing && pathForm}
            {error && <Notice tone="error">{error}</Notice>}
          </>
        }
      >
        <Select
          ref={select}
          className="model-select"
          aria-label={title}
          title={chosen}
          value={chosen}
          onChange={({ target }) => run(() => saveSettings({ [setting]: target.value }))}
        >
          {[...options].map(([id, label]) => (
            <option key={id} value={id}>
              {label}
            </option>
          ))}
        </Select>
        <Button icon={FolderOpen} aria-expanded={desktop ? undefined : typing} onClick={() => run(browse)}>
          GGUF file…
        </Button>
      </SettingRow>
    </fieldset>
  );
}
