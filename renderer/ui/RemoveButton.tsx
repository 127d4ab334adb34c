import { Trash2 } from 'lucide-react';
import { type ReactNode, useId, useState } from 'react';
import { createPortal } from 'react-dom';
import { Button, IconButton } from './Button.tsx';
import { Notice } from './Notice.tsx';
import { useAction } from './useAction.ts';
import './overlays.css';

interface Props {
  verb: 'Delete' | 'Remove';
  name: string;
  /** What will be lost, and what will not. */
  children: ReactNode;
  onConfirm(): Promise<unknown>;
}

/** A bin that asks first. */
export function RemoveButton(props: Props) {
  const [asking, setAsking] = useState(false);
  return (
    <>
      <IconButton icon={Trash2} label={`${props.verb} ${props.name}`} onClick={() => setAsking(true)} />
      {asking && createPortal(<Confirmation {...props} onClose={() => setAsking(false)} />, document.body)}
    </>
  );
}

function showModal(dialog: HTMLDialogElement | null): void {
  if (dialog && !dialog.open) dialog.showModal();
}

function Confirmation({ verb, name, children, onConfirm, onClose }: Props & { onClose(): void }) {
  const titleId = useId();
  const { run, busy, error } = useAction();

  async function confirm() {
    await onConfirm();
    onClose();
    // The bin that held the focus is gone with its row.
    requestAnimationFrame(() => {
      if (document.activeElement === document.body) document.querySelector('main')?.focus();
    });
  }

  return (
    <dialog ref={showModal} className="dialog card" aria-labelledby={titleId} onClose={onClose}>
      <form method="dialog" className="stack">
        <h2 id={titleId}>
          {verb} “{name}”
        </h2>
        <p>{children}</p>
        {error && <Notice tone="error">{error}</Notice>}
        <div className="row">
          <Button type="submit">Cancel</Button>
          <Button variant="danger" disabled={busy} onClick={() => run(confirm)}>
            {verb}
          </Button>
        </div>
      </form>
    </dialog>
  );
}
