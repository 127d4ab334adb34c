import { Eye, EyeOff } from 'lucide-react';
import { useState } from 'react';
import type { Input } from '../../core/app/api.ts';
import { request } from '../client/client.ts';
import { Button, IconButton } from '../ui/Button.tsx';
import { CopyButton } from '../ui/CopyButton.tsx';
import { Switch } from '../ui/controls.tsx';
import { FormDialog } from '../ui/FormDialog.tsx';
import { Notice } from '../ui/Notice.tsx';
import { Section, SettingRow } from '../ui/Screen.tsx';
import { showError } from '../ui/Toasts.tsx';
import { useApiStatus } from './useApiStatus.ts';
import './serving.css';

const change = (changes: Input<'api.set'>) => request('api.set', changes).catch(showError);

const example = (url: string, key: string): string => `from openai import OpenAI

client = OpenAI(
    base_url="${url}",
    api_key="${key}",
)
reply = client.chat.completions.create(
    model="current",
    messages=[{"role": "user", "content": "Hello"}],
    # To answer from your documents:
    # extra_body={"library": True},
)
print(reply.choices[0].message.content)`;

export function LocalApi() {
  const status = useApiStatus();
  if (!status) return null;
  const { enabled, port, url, key, problem } = status;
  return (
    <Section title="Local API">
      <div className="card rows">
        <SettingRow
          title="OpenAI-compatible API"
          hint="Programs on this computer that have the key can use your models and ask about your documents, while Carrel is open."
        >
          <Switch label="Serve the API" on={enabled} onChange={(on) => change({ enabled: on })} />
        </SettingRow>
        <SettingRow
          title="Address"
          hint={url ? <Copyable label="Copy the address" text={url} /> : 'The API is not running.'}
          below={
            problem && (
              <Notice tone="error" action={<Button onClick={() => change({})}>Try again</Button>}>
                {problem.message}
              </Notice>
            )
          }
        >
          <Port port={port} />
        </SettingRow>
        {enabled && key && <Key secret={key} />}
        {url && key && (
          <SettingRow
            title="Example"
            hint="In Python. The copy includes your key."
            below={<pre className="api-example">{example(url, 'YOUR KEY')}</pre>}
          >
            <CopyButton label="Copy the example" text={example(url, key)} />
          </SettingRow>
        )}
      </div>
    </Section>
  );
}

function Copyable({ label, text, shown = text }: { label: string; text: string; shown?: string }) {
  return (
    <span className="api-value">
      <code>{shown}</code>
      <CopyButton label={label} text={text} />
    </span>
  );
}

function Port({ port }: { port: number }) {
  const [typed, setTyped] = useState<string>();
  return (
    <form
      className="row"
      onSubmit={(event) => {
        event.preventDefault();
        void change({ port: Number(typed ?? port) }).then(() => setTyped(undefined));
      }}
    >
      <label className="row">
        Port
        <input
          className="input api-port"
          type="number"
          required
          min={1}
          max={65535}
          value={typed ?? port}
          onChange={(event) => setTyped(event.target.value)}
        />
      </label>
      <Button type="submit">Use port</Button>
    </form>
  );
}

function Key({ secret }: { secret: string }) {
  const [shown, setShown] = useState(false);
  const [renewing, setRenewing] = useState(false);
  return (
    <SettingRow
      title="Key"
      hint={<Copyable label="Copy the key" text={secret} shown={shown ? secret : '•'.repeat(24)} />}
    >
      <IconButton
        icon={shown ? EyeOff : Eye}
        label={shown ? 'Hide the key' : 'Show the key'}
        onClick={() => setShown(!shown)}
      />
      <Button onClick={() => setRenewing(true)}>Renew key…</Button>
      {renewing && (
        <FormDialog
          title="Renew the key?"
          verb="Renew"
          onSubmit={() => request('api.renewKey', {})}
          onClose={() => setRenewing(false)}
        >
          <p>The old key stops working at once. Each program that uses the API needs the new one.</p>
        </FormDialog>
      )}
    </SettingRow>
  );
}
