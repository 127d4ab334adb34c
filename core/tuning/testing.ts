import { emptyAnswer } from '../answer/progress.ts';
import { ChatStore } from '../chats/chat-store.ts';
import type { Rating, Turn } from '../chats/types.ts';
import type { Hit } from '../search/types.ts';
import type { Database } from '../store/database.ts';

/** Stores a chat whose one answer cites these passages. */
export function storeAnswer(db: Database, question: string, cited: Hit[], rating?: Rating): Turn {
  const chats = new ChatStore(db);
  const { turn } = chats.begin(undefined, question);
  const citations = cited.map((hit, at) => ({ ...hit, number: at + 1, quote: hit.text }));
  chats.save({ ...turn, status: 'done', answer: { ...emptyAnswer(), citations } });
  if (rating) chats.rate(turn.id, rating);
  return turn;
}
