import { X } from 'lucide-react';
import { create } from 'zustand';
import { Button, IconButton } from './Button.tsx';
import { messageOf } from './format.ts';
import { Notice } from './Notice.tsx';
import './overlays.css';

interface Toast {
  message: string;
  tone: 'note' | 'error';
  offer?: { label: string; take(): void };
}

const MOST_SHOWN = 3;
const NOTE_MS = 5000;
const useToasts = create<{ toasts: Toast[] }>(() => ({ toasts: [] }));

function dismiss(toast: Toast): void {
  useToasts.setState(({ toasts }) => ({ toasts: toasts.filter((other) => other !== toast) }));
}

/** Notes fade by themselves; errors and offers stay until they are dismissed. */
export function showToast(message: string, tone: Toast['tone'] = 'note', offer?: Toast['offer']): void {
  const toast = { message, tone, offer };
  useToasts.setState(({ toasts }) => ({
    toasts: [...toasts.filter((other) => other.message !== message), toast].slice(-MOST_SHOWN),
  }));
  if (tone === 'note' && !offer) setTimeout(() => dismiss(toast), NOTE_MS);
}

/** For a failure that has no place of its own on the screen. */
export function showError(error: unknown): void {
  showToast(messageOf(error), 'error');
}

export function Toasts() {
  const { toasts } = useToasts();
  return (
    <div className="toasts" aria-live="polite">
      {toasts.map((toast) => (
        <Notice
          key={toast.message}
          tone={toast.tone}
          action={
            <>
              {toast.offer && (
                <Button
                  onClick={() => {
                    dismiss(toast);
                    toast.offer?.take();
                  }}
                >
                  {toast.offer.label}
                </Button>
              )}
              <IconButton icon={X} label="Dismiss" onClick={() => dismiss(toast)} />
            </>
          }
        >
          {toast.message}
        </Notice>
      ))}
    </div>
  );
}
