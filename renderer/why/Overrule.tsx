// Where Carrel declined, did not search, or let a smaller model answer, it says so and offers the other way.
import { useMemo } from 'react';
import type { Answer, Insist, Turn } from '../../core/app/api.ts';
import { Sources } from '../chat/Sources.tsx';
import { askAgain, useIsAnswering } from '../chat/turn-actions.ts';
import { Button } from '../ui/Button.tsx';
import { Notice } from '../ui/Notice.tsx';
import { showError } from '../ui/Toasts.tsx';
import { usePassages } from './usePassages.ts';

const CLOSEST = 3;
const ANSWERED_BY = {
  reader: 'Fast let the small reader answer, by quoting.',
  draft: 'Fast let the draft model answer.',
};

export function Overrule({ turn: { id, question, answer } }: { turn: Turn }) {
  const answering = useIsAnswering();
  const button = (label: string, insist: Insist) => (
    <Button aria-disabled={answering} onClick={() => answering || askAgain(id, question, insist).catch(showError)}>
      {label}
    </Button>
  );
  if (answer.answeredBy)
    return <Notice action={button('Ask the target', 'answer')}>{ANSWERED_BY[answer.answeredBy]}</Notice>;
  if (answer.isUnsearched)
    return <Notice action={button('Search anyway', 'search')}>Answered without your documents.</Notice>;
  if (!answer.abstained) return null;
  return (
    <>
      <Notice action={answer.canInsist && button('Answer anyway', 'answer')}>
        Try other words, add a document that covers it, or set Sources to None.
      </Notice>
      <Closest why={answer.why} />
    </>
  );
}

function Closest({ why = [] }: Pick<Answer, 'why'>) {
  const found = why.find(({ stage }) => stage === 'search')?.kept ?? [];
  const passages = usePassages(found.slice(0, CLOSEST).map(({ chunkId }) => chunkId));
  const citations = useMemo(
    () => (passages ?? []).map((passage, index) => ({ ...passage, number: index + 1, quote: passage.text })),
    [passages],
  );
  return <Sources citations={citations} label="Closest passages" />;
}
