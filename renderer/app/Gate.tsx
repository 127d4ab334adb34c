import { type ReactNode, useState } from 'react';
import { request } from '../client/client.ts';
import { Button } from '../ui/Button.tsx';
import { focusOnMount } from '../ui/focus.ts';
import { Logo } from '../ui/Logo.tsx';
import { Notice } from '../ui/Notice.tsx';
import { useAction } from '../ui/useAction.ts';
import { loadEverything } from './sync.ts';
import './gate.css';

/** Fills the window while the app itself cannot be shown. */
export function Gate({ title, children }: { title: string; children: ReactNode }) {
  return (
    <main className="gate">
      <div className="stack">
        <Logo size={48} />
        <h1>{title}</h1>
        {children}
      </div>
    </main>
  );
}

export function Unlock() {
  const [passphrase, setPassphrase] = useState('');
  const { run, busy, error } = useAction();
  return (
    <Gate title="Your library is locked">
      <p>Enter your passphrase to open your documents and chats.</p>
      <form
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          void run(() => request('app.unlock', { passphrase }).then(loadEverything));
        }}
      >
        <input
          ref={focusOnMount}
          className="input"
          type="password"
          aria-label="Passphrase"
          autoComplete="current-password"
          value={passphrase}
          onChange={(event) => setPassphrase(event.target.value)}
        />
        <Button type="submit" variant="primary" disabled={busy || !passphrase}>
          Unlock
        </Button>
        {error && <Notice tone="error">{error}</Notice>}
      </form>
    </Gate>
  );
}
