import { useRef } from 'react';
import { useTurns } from './store.ts';

const LONGEST_ANNOUNCED = 2000;

const opening = (text: string) =>
  text.length > LONGEST_ANNOUNCED ? `${text.slice(0, LONGEST_ANNOUNCED)}… It goes on.` : text;

/** Gives screen readers a new answer once it is whole, rather than token by token. */
export function Announcer() {
  const runningId = useRef<number>(undefined);
  const text = useTurns(({ turns }) => {
    const turn = turns.at(-1);
    if (turn?.status === 'running') {
      runningId.current = turn.id;
      return 'Answering…';
    }
    return turn?.status === 'done' && turn.id === runningId.current ? `Answer: ${opening(turn.answer.text)}` : '';
  });
  return (
    <p className="visually-hidden" role="status">
      {text}
    </p>
  );
}
