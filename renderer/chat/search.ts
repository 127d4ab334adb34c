import { create } from 'zustand';
import type { ChatHit } from '../../core/app/api.ts';
import { chatIdOf, navigate, useRoute } from '../app/route.ts';
import { showTurn } from './turn-actions.ts';

export const useChatSearch = create<{ open: boolean }>(() => ({ open: false }));

/** Opens the search across chats, with the focus in its field. */
export function searchChats(): void {
  useChatSearch.setState({ open: true });
}

export async function openHit({ chatId, turnId }: ChatHit): Promise<void> {
  useChatSearch.setState({ open: false });
  // Where the turn's own chat is open already, this closes what covers it.
  if (turnId === undefined || chatId === chatIdOf(useRoute.getState().route)) navigate({ screen: 'chat', chatId });
  if (turnId !== undefined) await showTurn(chatId, turnId, 'question');
}
