import { LoaderCircle, RotateCcw, Scissors } from 'lucide-react';
import { memo, useEffect, useState } from 'react';
import type { Phase, Step } from '../../core/app/api.ts';
import { request } from '../client/client.ts';
import { Figures } from '../figures/Figures.tsx';
import { StatsPanel } from '../stats/StatsPanel.tsx';
import { Button } from '../ui/Button.tsx';
import { Notice } from '../ui/Notice.tsx';
import { showError } from '../ui/Toasts.tsx';
import { Overrule } from '../why/Overrule.tsx';
import { Why } from '../why/Why.tsx';
import { AnswerText } from './AnswerText.tsx';
import { Byline } from './Byline.tsx';
import { firstSeenIndex } from './context.ts';
import type { LiveTurn } from './live-turn.ts';
import { Question } from './Question.tsx';
import { Reasoning } from './Reasoning.tsx';
import { Sources } from './Sources.tsx';
import { useTurns } from './store.ts';
import { askAgain } from './turn-actions.ts';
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
      onClick={() => askAgain(turn.id, turn.question).catch(showError)}
    >
      Try again
    </Button>
  );

  return (
    <article className="turn" aria-busy={running} data-status={status}>
      <ContextCut index={index} />
      <div className="turn-body">
        <Question id={turn.id} chatId={turn.chatId} question={turn.question} versions={turn.versions} />
        {answer.reasoning && <Reasoning turnId={turn.id} text={answer.reasoning} streaming={running && !answer.text} />}
        {answer.text && <AnswerText answer={answer} />}
        {turn.correction && <Notice>Your correction: {turn.correction}</Notice>}
        {status === 'done' && <Overrule turn={turn} />}
        {running && <Activity turn={turn} />}
        {status === 'failed' && (
          <Notice tone="error" action={retry}>
            {turn.failure?.message ?? 'The answer failed.'}
          </Notice>
        )}
        {status === 'stopped' && <Notice action={retry}>Stopped.</Notice>}
        {answer.figures && <Figures figures={answer.figures} />}
        <Sources citations={answer.citations} label={running ? 'Passages found' : 'Sources'} />
        {[...new Set(answer.notes)].map((note) => (
          <Notice key={note}>{note}</Notice>
        ))}
        {answer.why && <Why reports={answer.why} />}
        {!running && <Byline turn={turn} />}
      </div>
      {answer.timeline.length > 0 && <Statistics turn={turn} last={last} />}
    </article>
  );
});

function Activity({ turn: { answer, prompt } }: { turn: LiveTurn }) {
  const phase = answer.timeline.at(-1)?.name;
  const activity = answer.reasoning && !answer.text ? 'Thinking' : phase && ACTIVITIES[phase];
  return (
    <p className="row hint">
      <LoaderCircle className="spin" aria-hidden />
      {activity ?? 'Waiting to start'}
      {phase === 'prompt' && prompt ? `: ${prompt.done} of ${prompt.total} tokens` : '…'}
    </p>
  );
}

function ContextCut({ index }: { index: number }) {
  if (!useTurns(({ turns }) => firstSeenIndex(turns) === index)) return null;
  return (
    <p className="context-cut">
      <Scissors aria-hidden />
      The model no longer sees the turns above: its context is full.
    </p>
  );
}

/** A chat opens without the passes of its earlier turns, which are fetched as each is drawn. */
function Statistics({ turn, last }: { turn: LiveTurn; last: boolean }) {
  const [fetched, setFetched] = useState<Step[]>();
  const { id: turnId, steps, answer } = turn;
  const isMissing = steps.length === 0 && Boolean(answer.stats?.targetPasses);
  useEffect(() => {
    if (isMissing) request('chats.steps', { turnId }).then(setFetched, showError);
  }, [isMissing, turnId]);
  return <StatsPanel turn={fetched ? { ...turn, steps: fetched } : turn} startOpen={last} />;
}
