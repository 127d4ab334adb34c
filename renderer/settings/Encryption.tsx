import { KeyRound } from 'lucide-react';
import { useRef } from 'react';
import { create } from 'zustand';
import type { Status } from '../../core/app/api.ts';
import { navigate } from '../app/route.ts';
import { request } from '../client/client.ts';
import { Button } from '../ui/Button.tsx';
import { focusOnMount } from '../ui/focus.ts';
import { Notice } from '../ui/Notice.tsx';
import { SettingRow } from '../ui/Screen.tsx';
import { showToast } from '../ui/Toasts.tsx';
import { useAction } from '../ui/useAction.ts';
import { useStatus } from './store.ts';

const KEY_PLACES: Record<Status['keySource'], string> = {
  keychain: 'The key is in your system keychain.',
  passphrase: 'Your passphrase unlocks them each time Carrel starts.',
  file: 'The key is in a file beside them.',
};

const useEditing = create(() => false);
const setEditing = (editing: boolean) => useEditing.setState(editing, true);

export function askForPassphrase(): void {
  navigate({ screen: 'settings' });
  setEditing(true);
}

export function Encryption({ keySource }: Pick<Status, 'keySource'>) {
  const editing = useEditing();
  const opener = useRef<HTMLButtonElement>(null);

  function close() {
    setEditing(false);
    opener.current?.focus();
  }

  return (
    <SettingRow
      title="Encryption"
      hint={`Your documents and chats are stored encrypted. ${KEY_PLACES[keySource]}`}
      below={editing && <PassphraseForm hasOne={keySource === 'passphrase'} onDone={close} />}
    >
      <Button ref={opener} icon={KeyRound} aria-expanded={editing} onClick={() => setEditing(!editing)}>
        {keySource === 'passphrase' ? 'Change passphrase' : 'Set a passphrase'}
      </Button>
    </SettingRow>
  );
}

function PassphraseForm({ hasOne, onDone }: { hasOne: boolean; onDone(): void }) {
  const { run, busy, error } = useAction();

  async function save(form: FormData) {
    const passphrase = String(form.get('passphrase'));
    if (passphrase !== form.get('repeat')) throw new Error('The two passphrases differ.');
    const proof = hasOne && { current: String(form.get('current')) };
    useStatus.setState({ status: await request('app.setPassphrase', { passphrase, ...proof }) });
    showToast(hasOne ? 'Your passphrase is changed.' : 'Your passphrase is set.');
    onDone();
  }

  const field = { className: 'input grow', type: 'password', autoComplete: 'new-password', required: true };
  return (
    <form
      className="stack"
      onSubmit={(event) => {
        event.preventDefault();
        void run(() => save(new FormData(event.currentTarget)));
      }}
    >
      {hasOne && (
        <input
          {...field}
          ref={focusOnMount}
          name="current"
          autoComplete="current-password"
          aria-label="Current passphrase"
          placeholder="Current passphrase"
        />
      )}
      <div className="row">
        <input
          {...field}
          ref={hasOne ? undefined : focusOnMount}
          name="passphrase"
          aria-label="New passphrase"
          placeholder="New passphrase"
        />
        <input {...field} name="repeat" aria-label="Repeat it" placeholder="Repeat it" />
        <Button type="submit" variant="primary" disabled={busy}>
          Save
        </Button>
      </div>
      <Notice>If you forget it, nobody can open your library or chats again.</Notice>
      {error && <Notice tone="error">{error}</Notice>}
    </form>
  );
}
