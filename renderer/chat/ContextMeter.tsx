import type { ContextUse } from '../../core/app/api.ts';
import { Button } from '../ui/Button.tsx';
import { plural } from '../ui/format.ts';
import { Popover } from '../ui/Popover.tsx';
import { latestContext } from './context.ts';
import { useTurns } from './store.ts';
import './context-meter.css';

type Part = keyof ContextUse['tokens'];

const LABELS: Record<Part, string> = {
  instructions: 'Instructions',
  history: 'Earlier turns',
  passages: 'Passages',
  question: 'Question',
  reply: 'Answer',
};

const count = (tokens: number): string => tokens.toLocaleString('en');

export function ContextMeter() {
  const context = useTurns(({ turns }) => latestContext(turns));
  if (!context) return null;
  const { size, tokens, turnsLeftOut } = context;
  const parts = (Object.keys(LABELS) as Part[]).filter((part) => tokens[part] > 0);
  const used = parts.reduce((sum, part) => sum + tokens[part], 0);
  const amount = `${count(used)} of ${count(size)}`;
  const bar = (
    <span className="context-bar" aria-hidden>
      {parts.map((part) => (
        <span key={part} data-part={part} style={{ width: `${(100 * tokens[part]) / size}%` }} />
      ))}
    </span>
  );

  return (
    <Popover
      className="context-use"
      aria-label="Context"
      trigger={(props) => (
        <Button variant="quiet" className="context-meter" aria-label={`Context: ${amount} tokens`} {...props}>
          {bar}
          <span className="context-amount">{amount}</span>
        </Button>
      )}
    >
      <div className="stack">
        <strong>The last answer used {amount} tokens</strong>
        {bar}
        <dl>
          {parts.map((part) => (
            <div key={part}>
              <dt data-part={part}>{LABELS[part]}</dt>
              <dd>{count(tokens[part])}</dd>
            </div>
          ))}
        </dl>
        <p className="hint">
          {turnsLeftOut > 0
            ? `There was no room for the oldest ${plural(turnsLeftOut, 'turn')}. A larger context can be set under Models.`
            : 'This is how much the model can hold at once. When it fills up, the oldest turns are left out.'}
        </p>
      </div>
    </Popover>
  );
}
