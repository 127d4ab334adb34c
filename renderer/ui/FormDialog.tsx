import { type ReactNode, useRef } from 'react';
import { Button } from './Button.tsx';
import { Dialog } from './Dialog.tsx';
import { Notice } from './Notice.tsx';
import { showError } from './Toasts.tsx';
import { useAction } from './useAction.ts';

interface Props {
  title: string;
  verb: string;
  danger?: boolean;
  /** Shown while a long action runs. */
  working?: string;
  /** The dialog closes when this resolves, and shows the reason when it rejects. */
  onSubmit(form: FormData): Promise<unknown>;
  onClose(): void;
  children: ReactNode;
}

export function FormDialog({ title, verb, danger, working, onSubmit, onClose, children }: Props) {
  const { run, busy, error } = useAction();
  const element = useRef<HTMLFormElement>(null);

  async function submit(form: FormData) {
    try {
      await onSubmit(form);
      if (element.current) onClose();
    } catch (failure) {
      // A long action goes on after its dialog is closed, and must not fail unseen.
      if (element.current) throw failure;
      showError(failure);
    }
  }

  return (
    <Dialog title={title} onClose={onClose}>
      <form
        ref={element}
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          const form = new FormData(event.currentTarget);
          if (!busy) void run(() => submit(form));
        }}
      >
        {children}
        {error && <Notice tone="error">{error}</Notice>}
        <div className="row dialog-actions">
          <span className="hint grow" role="status">
            {busy && working}
          </span>
          <Button onClick={onClose}>{busy ? 'Close' : 'Cancel'}</Button>
          <Button type="submit" variant={danger ? 'danger' : 'primary'} aria-disabled={busy}>
            {verb}
          </Button>
        </div>
      </form>
    </Dialog>
  );
}
