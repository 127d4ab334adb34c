import { useRef } from 'react';
import { useChats, useTurns } from './store.ts';
import { TurnView } from './TurnView.tsx';
import { useFollowAnswer } from './useFollowAnswer.ts';

export function Transcript({ chatId }: { chatId: number }) {
  const title = useChats(({ chats }) => chats.find(({ id }) => id === chatId)?.title);
  const count = useTurns(({ turns }) => turns.length);
  const scroller = useRef<HTMLDivElement>(null);
  useFollowAnswer(scroller, count);

  return (
    <div className="transcript" ref={scroller}>
      <div className="chat-column">
        <h1 className="visually-hidden">{title}</h1>
        {[...Array(count).keys()].map((index) => (
          <TurnView key={index} index={index} last={index === count - 1} />
        ))}
        <Announcer />
      </div>
    </div>
  );
}

/** Gives screen readers the answer once it is whole, rather than token by token. */
function Announcer() {
  const text = useTurns(({ turns }) => {
    const turn = turns.at(-1);
    if (turn?.status === 'running') return 'Answering…';
    return turn?.status === 'done' ? `Answer: ${turn.answer.text}` : '';
  });
  return (
    <p className="visually-hidden" role="status">
      {text}
    </p>
  );
}
