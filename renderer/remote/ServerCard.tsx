import { useState } from 'react';
import type { Input, ServerInfo } from '../../core/app/api.ts';
import { request } from '../client/client.ts';
import { loadSettings, saveSettings, useSetting } from '../settings/store.ts';
import { Button } from '../ui/Button.tsx';
import { Switch } from '../ui/controls.tsx';
import { FormDialog } from '../ui/FormDialog.tsx';
import { Field, Select } from '../ui/fields.tsx';
import { Notice } from '../ui/Notice.tsx';
import { RemoveButton } from '../ui/RemoveButton.tsx';
import { SettingRow } from '../ui/Screen.tsx';
import { showError } from '../ui/Toasts.tsx';
import { useServer } from './store.ts';
import './remote.css';

async function save(input: Input<'server.set'>): Promise<void> {
  useServer.setState({ server: await request('server.set', input) });
}

async function remove(): Promise<void> {
  await request('server.remove', {});
  await loadSettings();
  useServer.setState({ server: null });
}

export function ServerCard() {
  const { server } = useServer();
  const [editing, setEditing] = useState(false);
  const edit = <Button onClick={() => setEditing(true)}>{server ? 'Change…' : 'Add a server…'}</Button>;
  return (
    <div className="card rows">
      <SettingRow
        title={server ? <span className="server-address">{server.address}</span> : 'A model on another computer'}
        hint="llama-server, vLLM or another OpenAI-compatible server can write the answers. Search stays on this computer."
        below={server && <Disclosure server={server} />}
      >
        {edit}
        {server && (
          <RemoveButton verb="Remove" name={new URL(server.address).host} onConfirm={remove}>
            Carrel forgets its address and key. If it is in use, a model on this computer takes over.
          </RemoveButton>
        )}
      </SettingRow>
      {server && <ServerModel server={server} />}
      {server && <Vision server={server} />}
      {editing && <ServerDialog server={server} onClose={() => setEditing(false)} />}
    </div>
  );
}

function Disclosure({ server }: { server: ServerInfo }) {
  const { origin, protocol, hostname } = new URL(server.address);
  const inTheClear = protocol === 'http:' && !/^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
  return (
    <Notice tone="warning">
      While this server is in use, each question goes to <span className="server-address">{origin}</span> with the chat
      so far and the passages {server.vision && 'and figures '}found in your documents.
      {inTheClear && ' The connection is not encrypted, so others on the network could read them.'}
    </Notice>
  );
}

function ServerModel({ server: { address, model, models } }: { server: ServerInfo }) {
  const inUse = useSetting('target') === 'server';
  return (
    <SettingRow title="Model" hint={inUse && 'To stop using the server, choose another target model.'}>
      <Select
        aria-label="The server's model"
        value={model}
        onChange={({ target }) => save({ address, model: target.value }).catch(showError)}
      >
        {models.map((id) => (
          <option key={id}>{id}</option>
        ))}
      </Select>
      <Button
        variant={inUse ? 'plain' : 'primary'}
        aria-disabled={inUse}
        onClick={() => saveSettings({ target: 'server' }).catch(showError)}
      >
        {inUse ? 'In use' : 'Use this server'}
      </Button>
    </SettingRow>
  );
}

function Vision({ server: { address, model, vision = false } }: { server: ServerInfo }) {
  return (
    <SettingRow
      title="Figures"
      hint="A vision model is sent the figures near a question, picks those that help, and views them."
    >
      <Switch
        label="This model can see"
        on={vision}
        onChange={(on) => save({ address, model, vision: on }).catch(showError)}
      />
    </SettingRow>
  );
}

function ServerDialog({ server, onClose }: { server: ServerInfo | null; onClose(): void }) {
  const submit = (form: FormData) =>
    save({ address: String(form.get('address')), key: String(form.get('key')) || undefined });
  return (
    <FormDialog title="Your own server" verb="Connect" working="Connecting…" onSubmit={submit} onClose={onClose}>
      <p>Connecting only asks the server which models it has.</p>
      <Field
        label="Address"
        name="address"
        spellCheck={false}
        placeholder="http://192.168.1.20:8080"
        defaultValue={server?.address}
      />
      <Field
        label="Key, if it needs one"
        name="key"
        type="password"
        required={false}
        placeholder={server?.hasKey ? 'Unchanged' : ''}
      />
    </FormDialog>
  );
}
