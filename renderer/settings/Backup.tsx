import { Archive, ArchiveRestore } from 'lucide-react';
import { useState } from 'react';
import { desktop, request } from '../client/client.ts';
import { Button } from '../ui/Button.tsx';
import { FormDialog } from '../ui/FormDialog.tsx';
import { Field, PathField, pathIn } from '../ui/fields.tsx';
import { formatSize } from '../ui/format.ts';
import { Notice } from '../ui/Notice.tsx';
import { SettingRow } from '../ui/Screen.tsx';
import { showToast } from '../ui/Toasts.tsx';
import { askForPassphrase } from './Encryption.tsx';
import { useStatus } from './store.ts';

const suggestedName = () => `Carrel ${new Date().toLocaleDateString('sv')}.carrel-backup`;

export function Backup() {
  const [asking, setAsking] = useState(false);
  const [saved, setSaved] = useState<string>();

  async function save(form: FormData) {
    const passphrase = String(form.get('passphrase'));
    if (passphrase !== form.get('repeat')) throw new Error('The two passphrases differ.');
    const { path, bytes } = await request('backup.create', { path: pathIn(form), passphrase });
    setSaved(`Saved ${formatSize(bytes)} to ${path}`);
  }

  return (
    <SettingRow
      title="Back up"
      hint={
        <>
          One encrypted file with your documents, chats and settings. Models are left out.
          <p role="status">{saved}</p>
        </>
      }
    >
      <Button icon={Archive} onClick={() => setAsking(true)}>
        Back up…
      </Button>
      {asking && (
        <FormDialog
          title="Back up"
          verb="Back up"
          working="Writing the backup…"
          onSubmit={save}
          onClose={() => setAsking(false)}
        >
          <PathField label="Backup file" browse={desktop && (async () => desktop?.chooseSavePath(suggestedName()))} />
          <Field label="Passphrase for this backup" name="passphrase" type="password" autoComplete="new-password" />
          <Field label="Repeat it" name="repeat" type="password" autoComplete="new-password" />
          <Notice>Without this passphrase, nobody can open the backup.</Notice>
        </FormDialog>
      )}
    </SettingRow>
  );
}

export function Restore() {
  const [asking, setAsking] = useState(false);

  async function restore(form: FormData) {
    const status = await request('backup.restore', { path: pathIn(form), passphrase: String(form.get('passphrase')) });
    useStatus.setState({ status });
    if (status.keySource === 'passphrase') return showToast('The backup is restored.');
    const offer = { label: 'Protect it', take: askForPassphrase };
    showToast('The backup is restored. This library has no passphrase.', 'note', offer);
  }

  return (
    <SettingRow title="Restore" hint="Replaces your documents, chats and settings with those in a backup.">
      <Button icon={ArchiveRestore} onClick={() => setAsking(true)}>
        Restore…
      </Button>
      {asking && (
        <FormDialog
          title="Restore a backup"
          verb="Replace and restore"
          danger
          working="Restoring…"
          onSubmit={restore}
          onClose={() => setAsking(false)}
        >
          <PathField
            label="Backup file"
            browse={desktop && (async () => (await desktop?.chooseFiles('backup'))?.[0])}
          />
          <Field label="Passphrase of the backup" name="passphrase" type="password" />
          <Notice tone="warning">
            Documents and chats that are not in the backup will be lost. The local API, your server and your token stay
            as they are now.
          </Notice>
        </FormDialog>
      )}
    </SettingRow>
  );
}
