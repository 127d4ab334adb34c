import type { Answer } from '../answer/answer.ts';
import type { ChatStore, Placement } from './chat-store.ts';
import type { Turn } from './types.ts';

/** Stores a finished turn without asking a model. */
export function addTurn(
  store: ChatStore,
  chatId: number | undefined,
  question: string,
  answer: Partial<Answer> = {},
  placement?: Placement,
): Turn {
  const { turn } = store.begin(chatId, question, placement);
  const ended: Turn = { ...turn, status: 'done', answer: { ...turn.answer, ...answer } };
  store.save(ended);
  return ended;
}
