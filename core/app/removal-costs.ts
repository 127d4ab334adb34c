import { countCitingAnswers } from '../chats/citing-answers.ts';
import type { Workspace } from './workspace.ts';

/** What else is lost, or left behind, when documents or chats are removed. */
export interface RemovalCosts {
  /** Those that cite the documents. */
  answers: number;
  erasesTuning: boolean;
}

export function removalCosts(
  { store, chatStore, tuner }: Pick<Workspace, 'store' | 'chatStore' | 'tuner'>,
  { documentIds = [], chatIds = [] }: { documentIds?: number[]; chatIds?: number[] },
): RemovalCosts {
  const turn = chatIds.flatMap((chatId) => chatStore.allTurns(chatId)).map(({ id }) => id);
  return {
    answers: countCitingAnswers(store.db, documentIds),
    erasesTuning: tuner.tunings.learnedFrom({ document: documentIds, turn }),
  };
}
