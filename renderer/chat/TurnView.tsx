import { Check, Copy, LoaderCircle, RotateCcw } from 'lucide-react';
import { memo, useState } from 'react';
import type { Answer, Phase } from '../../core/api.ts';
import { StatsPanel } from '../stats/StatsPanel.tsx';
import { Button, IconButton } from '../ui/Button.tsx';
import { Notice } from '../ui/Notice.tsx';
import { showError } from '../ui/Toasts.tsx';
import { AnswerText } from './AnswerText.tsx';
import type { LiveTurn } from './live-turn.ts';
import { Sources } from './Sources.tsx';
import { ask, useTurns } from './store.ts';
import './turn.css';

const ACTIVITIES: Record<Phase['name'], string> = {
  search: 'Searching your documents',
  rerank: 'Choosing the best passages',
  load: 'Loading the model',
  prompt: 'Reading',
  decode: 'Writing',
};

/** Subscribes to its own turn alone, so that streaming leaves the rest of the chat untouched. */
export const TurnView = memo(function TurnView({ index, last }: { index: number; last: boolean }) {
  const turn = useTurns(({ turns }) => turns[index]);
  if (!turn) return null;
  const { answer, status } = turn;
  const running = status === 'running';
  const retry = last && (
    <Button
      variant={status === 'failed' ? 'plain' : 'quiet'}
      icon={RotateCcw}
      onClick={() => ask(turn.question).catch(showError)}
    >
      Try again
    </Button>
  );

  return (
    <article className="turn" aria-busy={running} data-status={status}>
      <div className="turn-body">
        <h2 className="question" dir="auto" data-long={turn.question.length > 200}>
          {turn.question}
        </h2>
        {answer.text && <AnswerText answer={answer} />}
        {answer.abstained && <Notice>Try other words, add a document that covers it, or set Sources to None.</Notice>}
        {running && <Activity turn={turn} />}
        {status === 'failed' && (
          <Notice tone="error" action={retry}>
            {turn.failure?.message ?? 'The answer failed.'}
          </Notice>
        )}
        {status === 'stopped' && <Notice action={retry}>Stopped.</Notice>}
        <Sources citations={answer.citations} label={running ? 'Passages found' : 'Sources'} />
        {[...new Set(answer.notes)].map((note) => (
          <Notice key={note}>{note}</Notice>
        ))}
        {!running && !answer.abstained && answer.text && <Byline answer={answer} />}
      </div>
      {answer.timeline.length > 0 && <StatsPanel turn={turn} startOpen={last} />}
    </article>
  );
});

function Activity({ turn: { answer, prompt } }: { turn: LiveTurn }) {
  const phase = answer.timeline.at(-1)?.name;
  return (
    <p className="row hint">
      <LoaderCircle className="spin" aria-hidden />
      {phase ? ACTIVITIES[phase] : 'Waiting to start'}
      {phase === 'prompt' && prompt ? `: ${prompt.done} of ${prompt.total} tokens` : '…'}
    </p>
  );
}

function Byline({ answer: { text, citations, model } }: { answer: Answer }) {
  const [copied, setCopied] = useState(false);

  async function copy() {
    const sources = citations.map(({ number, name, page }) => `[${number}] ${name}, page ${page}`);
    await navigator.clipboard.writeText([text, sources.join('\n')].join('\n\n').trim());
    setCopied(true);
    setTimeout(() => setCopied(false), 1500);
  }

  return (
    <footer className="byline hint">
      <IconButton
        icon={copied ? Check : Copy}
        label={copied ? 'Copied' : 'Copy answer'}
        onClick={() => copy().catch(showError)}
      />
      {model && (
        <span className="truncate">
          {model.name}
          {model.draftName && `, drafted by ${model.draftName}`}
        </span>
      )}
    </footer>
  );
}
