import { GitBranch, RotateCcw, ThumbsDown, ThumbsUp } from 'lucide-react';
import type { Answer, Rating, Turn } from '../../core/app/api.ts';
import { SpeedBadge } from '../speed/SpeedStats.tsx';
import { IconButton } from '../ui/Button.tsx';
import { CopyButton } from '../ui/CopyButton.tsx';
import { showError } from '../ui/Toasts.tsx';
import { useAction } from '../ui/useAction.ts';
import { CorrectButton } from './Correction.tsx';
import { askAgain, branchFrom, rate, useIsAnswering, useOpenedCitations } from './turn-actions.ts';

function withSources({ text, citations }: Answer): string {
  const sources = citations.map(({ number, name, page }) => `[${number}] ${name}, page ${page}`);
  return [text, sources.join('\n')].join('\n\n').trim();
}

/** What can be done with an ended turn, and who wrote it. */
export function Byline({ turn }: { turn: Turn }) {
  const { id, question, answer, rating } = turn;
  const answering = useIsAnswering();
  useOpenedCitations(turn);
  const { run, busy } = useAction();
  const once = (action: () => Promise<void>) => busy || run(() => action().catch(showError));
  const thumb = (value: Rating) => ({
    'aria-pressed': rating === value,
    onClick: () => rate(id, rating === value ? undefined : value).catch(showError),
  });

  return (
    <footer className="byline hint">
      {answer.text && (
        <>
          <CopyButton label="Copy answer" text={withSources(answer)} />
          <IconButton icon={ThumbsUp} label="Good answer" {...thumb('up')} />
          <IconButton icon={ThumbsDown} label="Bad answer" {...thumb('down')} />
          <CorrectButton turn={turn} />
        </>
      )}
      <IconButton
        icon={RotateCcw}
        label="Regenerate"
        aria-disabled={answering}
        onClick={() => answering || once(() => askAgain(id, question))}
      />
      <IconButton icon={GitBranch} label="Branch into a new chat" onClick={() => once(() => branchFrom(id))} />
      <SpeedBadge answer={answer} />
      {answer.model && (
        <span className="truncate">
          {answer.model.name}
          {answer.model.draftName && answer.stats?.speed?.method !== 'skim' && `, drafted by ${answer.model.draftName}`}
        </span>
      )}
    </footer>
  );
}
