import { type ComponentProps, type ReactNode, useId, useState } from 'react';
import { Button } from './Button.tsx';
import { isAbsolutePath } from './format.ts';
import { showError } from './Toasts.tsx';
import './fields.css';

export function Field({ label, ...input }: { label: string } & ComponentProps<'input'>) {
  return (
    <label className="field">
      {label}
      <input className="input" required autoComplete="off" {...input} />
    </label>
  );
}

export function Select({ className = '', ...rest }: ComponentProps<'select'>) {
  return <select className={`input select ${className}`} {...rest} />;
}

export function Checkbox({ children, ...input }: { children: ReactNode } & ComponentProps<'input'>) {
  return (
    <label className="checkbox">
      <input type="checkbox" {...input} />
      {children}
    </label>
  );
}

/** The form's `path`. The desktop app passes `browse`; a browser knows no paths, so there it is typed. */
export function PathField({ label, browse }: { label: string; browse?(): Promise<string | null | undefined> }) {
  const id = useId();
  const [path, setPath] = useState('');
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <div className="row">
        <input
          id={id}
          className="input grow"
          name="path"
          required
          autoComplete="off"
          spellCheck={false}
          placeholder="Full path, on the computer that runs Carrel"
          value={path}
          onChange={(event) => setPath(event.target.value)}
        />
        {browse && (
          <Button onClick={() => browse().then((chosen) => chosen && setPath(chosen), showError)}>Browse…</Button>
        )}
      </div>
    </div>
  );
}

/** Reads a `PathField`, without the quotes that a file manager's "Copy as path" adds. */
export function pathIn(form: FormData): string {
  const path = String(form.get('path'))
    .trim()
    .replace(/^(["'])(.*)\1$/, '$2');
  if (!isAbsolutePath(path)) throw new Error('Give the full path, starting with / or a drive letter.');
  return path;
}
