import { RotateCcw } from 'lucide-react';
import { useState } from 'react';
import type { DocumentInfo } from '../../core/app/api.ts';
import { Button } from '../ui/Button.tsx';
import { messageOf } from '../ui/format.ts';
import { Notice } from '../ui/Notice.tsx';
import { showError } from '../ui/Toasts.tsx';
import { retryDocument } from './import.ts';
import { useLibrary } from './store.ts';

export const needsPassword = ({ errorCode }: DocumentInfo) => errorCode === 'password';

/** The form leaves the screen while the document is read, so the focus is brought back to its row. */
async function retry(failed: DocumentInfo, password?: string): Promise<void> {
  await retryDocument(failed, { password }).catch((error) => {
    // The row gives the reason. Only an unchanged one would look as if nothing had happened.
    const shown = useLibrary.getState().documents.find(({ id }) => id === failed.id)?.error;
    if (shown !== messageOf(error) || shown === failed.error) showError(error);
  });
  requestAnimationFrame(() => {
    if (document.activeElement !== document.body) return;
    const row = document.querySelector(`[data-document="${failed.id}"]`);
    const control = row?.querySelector<HTMLElement>('[type="password"]') ?? row?.querySelector('button');
    (control ?? document.querySelector('main'))?.focus();
  });
}

/** Why a document failed, and what can be done about it. */
export function Failure({ document }: { document: DocumentInfo }) {
  const [password, setPassword] = useState('');
  if (!needsPassword(document)) {
    const action = (
      <Button icon={RotateCcw} onClick={() => retry(document)}>
        Try again
      </Button>
    );
    return (
      <Notice tone="error" action={action}>
        {document.error}
      </Notice>
    );
  }
  return (
    <>
      <Notice tone="warning">{document.error}</Notice>
      <form
        className="row"
        onSubmit={(event) => {
          event.preventDefault();
          setPassword('');
          void retry(document, password);
        }}
      >
        <input
          className="input grow"
          type="password"
          autoComplete="off"
          aria-label={`Password for ${document.name}`}
          placeholder="Password"
          value={password}
          onChange={(event) => setPassword(event.target.value)}
        />
        <Button type="submit" disabled={!password}>
          Unlock
        </Button>
      </form>
    </>
  );
}
