import type { Rating } from '../answer/answer.ts';
import { emptyAnswer } from '../answer/progress.ts';
import { ChatStore } from '../chats/chat-store.ts';
import type { Turn } from '../chats/types.ts';
import { Search } from '../search/search.ts';
import { missingEncoders } from '../search/testing.ts';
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

const JOBS = {
  Falcon: 'The roof of the north barn was mended with slate.',
  Lantern: 'Two pumps now drain the lower meadow.',
  Pebble: 'The orchard got forty new pear trees.',
  Harbour: 'A vet treated the ewes for foot rot.',
  Violin: 'The dairy switched to glass bottles.',
  Comet: 'Hedges along the lane were cut back.',
  Thimble: 'The tractor needed a new clutch.',
  Walrus: 'Solar panels went up on the stable.',
};
const PHRASINGS = [
  'What was',
  'Tell me about',
  'Describe',
  'Any news of',
  'Remind me of',
  'Who did',
  'When was',
  'Explain',
];

/** A library whose owner asks for things by nicknames that no document holds, so only feedback can teach them. */
export const NICKNAMED = {
  texts: [...Object.values(JOBS), ...Array.from({ length: 14 }, (_, at) => `Job ${at + 1} on the list is still open.`)],
  questions: Object.entries(JOBS).flatMap(([nickname, text]) =>
    PHRASINGS.map((opening) => ({ question: `${opening} ${nickname}?`, text })),
  ),
};

/** Gives each question of `NICKNAMED` an answer with a thumb. */
export function rateNicknames(db: Database, rating: Rating = 'up'): Turn[] {
  const search = new Search({ db, encoders: missingEncoders });
  const idOf = db.prepare<[string], number>('SELECT id FROM chunks WHERE text = ?').pluck();
  return NICKNAMED.questions.map(({ question, text }) =>
    storeAnswer(db, question, search.hits([[idOf.get(text) ?? 0, 0]]), rating),
  );
}
