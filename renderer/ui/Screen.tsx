import { type ReactNode, useId } from 'react';
import './screen.css';

interface Props {
  title: string;
  lead?: ReactNode;
  actions?: ReactNode;
  children: ReactNode;
}

/** The frame of every screen but the chat. */
export function Screen({ title, lead, actions, children }: Props) {
  return (
    <div className="screen">
      <header>
        <div className="grow">
          <h1>{title}</h1>
          {lead && <p>{lead}</p>}
        </div>
        {actions}
      </header>
      {children}
    </div>
  );
}

export function Section({ title, children }: { title: string; children: ReactNode }) {
  const id = useId();
  return (
    <section className="stack" aria-labelledby={id}>
      <h2 id={id} className="eyebrow">
        {title}
      </h2>
      {children}
    </section>
  );
}

/** A row of a `.rows` card: what it is on the left, its controls on the right, `below` across both. */
export function SettingRow(props: { title: ReactNode; hint?: ReactNode; below?: ReactNode; children?: ReactNode }) {
  return (
    <div className="setting-row">
      <div className="setting-text">
        <h3 className="row">{props.title}</h3>
        {props.hint && <div className="hint">{props.hint}</div>}
      </div>
      <div className="row">{props.children}</div>
      <div className="setting-below stack">{props.below}</div>
    </div>
  );
}
