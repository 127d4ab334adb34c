import { useEffect } from 'react';
import { create } from 'zustand';
import type { Insist, Rating, Turn } from '../../core/app/api.ts';
import { chatIdOf, navigate, useRoute } from '../app/route.ts';
import { request } from '../client/client.ts';
import { showError } from '../ui/Toasts.tsx';
import { useViewer } from '../viewer/store.ts';
import { ask, loadChatList, loadTurns, useTurns } from './store.ts';
import { focusComposer, focusInTurn, type TurnControl } from './turn-focus.ts';

/** Edits in progress by turn. They are held here because a turn is no longer drawn once it is scrolled away. */
export const useEdits = create<Record<number, string | undefined>>(() => ({}));

export function useIsAnswering(): boolean {
  return useTurns(({ turns }) => turns.at(-1)?.status === 'running');
}

/** Makes another version of the turn. */
export async function askAgain(turnId: number, question: string, insist?: Insist): Promise<void> {
  await ask(question, turnId, insist);
  useEdits.setState({ [turnId]: undefined });
  focusComposer();
}

/** Switches a chat to a path through this turn, and opens it there. */
export async function showTurn(chatId: number, turnId: number, control: TurnControl): Promise<void> {
  await request('chats.show', { turnId });
  if (chatId === chatIdOf(useRoute.getState().route)) await loadTurns(turnId);
  else {
    navigate({ screen: 'chat', chatId });
    useTurns.setState({ revealTurnId: turnId });
  }
  focusInTurn(turnId, control);
}

export async function branchFrom(turnId: number): Promise<void> {
  const { id } = await request('chats.branch', { turnId });
  await loadChatList();
  navigate({ screen: 'chat', chatId: id });
}

function amend(turnId: number, changes: Pick<Turn, 'rating' | 'correction'>): void {
  useTurns.setState(({ turns }) => ({
    turns: turns.map((turn) => (turn.id === turnId ? { ...turn, ...changes } : turn)),
  }));
}

export async function rate(turnId: number, rating: Rating | undefined): Promise<void> {
  await request('chats.rate', { turnId, rating: rating ?? null });
  amend(turnId, { rating });
}

export async function correct(turnId: number, correction: string | undefined): Promise<void> {
  await request('chats.correct', { turnId, correction: correction ?? null });
  amend(turnId, { correction });
}

/** Tells the core which of a turn's citations the viewer shows, for tuning. */
export function useOpenedCitations({ id: turnId, answer }: Turn): void {
  const number = useViewer(({ place }) => answer.citations.find((citation) => citation === place?.citation)?.number);
  useEffect(() => {
    if (number) request('chats.opened', { turnId, number }).catch(showError);
  }, [turnId, number]);
}
