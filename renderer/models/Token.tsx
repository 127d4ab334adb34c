import { KeyRound } from 'lucide-react';
import { useEffect, useState } from 'react';
import { create } from 'zustand';
import type { TokenSource } from '../../core/app/api.ts';
import { request } from '../client/client.ts';
import { Button } from '../ui/Button.tsx';
import { FormDialog } from '../ui/FormDialog.tsx';
import { Field } from '../ui/fields.tsx';
import { RemoveButton } from '../ui/RemoveButton.tsx';
import { SettingRow } from '../ui/Screen.tsx';
import { showError } from '../ui/Toasts.tsx';

const useToken = create<{ source: TokenSource }>(() => ({ source: 'none' }));

const HINTS: Record<TokenSource, string> = {
  none: 'Only gated and private repositories need one.',
  saved: 'A token is saved in your encrypted library.',
  environment: 'The token in HF_TOKEN is used.',
};

async function setToken(token: string | null): Promise<void> {
  useToken.setState({ source: await request('models.setToken', { token }) });
}

export function TokenRow() {
  const { source } = useToken();
  useEffect(
    () => void request('models.tokenSource', {}).then((source) => useToken.setState({ source }), showError),
    [],
  );
  return (
    <SettingRow title="Access token" hint={HINTS[source]}>
      <TokenButton />
      {source === 'saved' && (
        <RemoveButton verb="Remove" name="access token" onConfirm={() => setToken(null)}>
          Carrel forgets it. The models that you downloaded with it stay.
        </RemoveButton>
      )}
    </SettingRow>
  );
}

export function TokenButton({ onSaved }: { onSaved?(): void }) {
  const { source } = useToken();
  const [asking, setAsking] = useState(false);
  return (
    <>
      <Button icon={KeyRound} onClick={() => setAsking(true)}>
        {source === 'saved' ? 'Change token…' : 'Add a token…'}
      </Button>
      {asking && (
        <FormDialog
          title="Hugging Face access token"
          verb="Save"
          onSubmit={(form) => setToken(String(form.get('token'))).then(onSaved)}
          onClose={() => setAsking(false)}
        >
          <ol className="token-steps">
            <li>Sign in to Hugging Face, open the model’s page and accept its terms. Approval can take a while.</li>
            <li>At huggingface.co/settings/tokens, make a token of the type Read.</li>
            <li>Paste it here. It is stored encrypted, and sent to Hugging Face alone.</li>
          </ol>
          <Field label="Token" name="token" type="password" placeholder="hf_…" />
        </FormDialog>
      )}
    </>
  );
}
