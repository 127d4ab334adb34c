import type { ReactNode } from 'react';
import { CopyButton } from '../ui/CopyButton.tsx';
import './code.css';

export function CodeBlock({ language, text, children }: { language: string; text: string; children: ReactNode }) {
  return (
    <div className="code-block" dir="ltr">
      <div className="code-bar">
        <span className="truncate">{language}</span>
        <CopyButton label="Copy code" text={text} />
      </div>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: long lines scroll by keyboard */}
      <pre tabIndex={0}>
        <code>{children}</code>
      </pre>
    </div>
  );
}
