import { create } from 'zustand';
import type { AnswerEvent, ChatInfo, Turn } from '../../core/api.ts';
import { chatIdOf, navigate, useRoute } from '../app/route.ts';
import { request } from '../client/client.ts';
import { useChosenScopes } from '../scope/chosen.ts';
import { upsert } from '../ui/list.ts';
import { showError } from '../ui/Toasts.tsx';
import { applyEvent, type LiveTurn, toLiveTurn } from './live-turn.ts';

export const useChats = create<{ chats: ChatInfo[] }>(() => ({ chats: [] }));

/** Only the open chat's shown path is held. The transcript scrolls to `revealTurnId`, and then clears it. */
export const useTurns = create<{ turns: LiveTurn[]; revealTurnId?: number }>(() => ({ turns: [] }));

const openChatId = () => chatIdOf(useRoute.getState().route);

useRoute.subscribe(({ route }, before) => {
  if (chatIdOf(route) === chatIdOf(before.route)) return;
  useTurns.setState({ turns: [] });
  loadTurns().catch(showError);
});

let waiting: [turnId: number, event: AnswerEvent][] = [];

/** Events wait for the next frame, so a fast model costs one render a frame. */
export function receiveAnswerEvent(turnId: number, event: AnswerEvent): void {
  if (waiting.push([turnId, event]) === 1) requestAnimationFrame(applyWaiting);
}

function applyWaiting(): void {
  const events = waiting;
  waiting = [];
  const advance = (turn: LiveTurn) =>
    events.reduce((latest, [turnId, event]) => (turnId === turn.id ? applyEvent(latest, event) : latest), turn);
  useTurns.setState(({ turns }) => ({
    turns: turns.map((turn) => (turn.status === 'running' ? advance(turn) : turn)),
  }));
}

export function receiveTurn(turn: Turn): void {
  applyWaiting();
  if (turn.chatId === openChatId()) useTurns.setState(({ turns }) => ({ turns: upsert(turns, toLiveTurn(turn)) }));
  if (turn.status === 'running') loadList().catch(showError);
}

async function loadList(): Promise<void> {
  useChats.setState({ chats: await request('chats.list', {}) });
}

async function loadTurns(): Promise<void> {
  const chatId = openChatId();
  if (chatId === undefined) return;
  const turns = await request('chats.turns', { chatId });
  if (chatId !== openChatId()) return;
  // The reply already holds whatever the earlier events said.
  waiting = [];
  useTurns.setState({ turns: turns.map(toLiveTurn) });
}

/** The core erases a removed document's quotes from the chats. */
export function forgetQuotes(documentId: number): void {
  const cites = ({ answer }: LiveTurn) => answer.citations.some((citation) => citation.documentId === documentId);
  if (useTurns.getState().turns.some(cites)) loadTurns().catch(showError);
}

export async function loadChats(): Promise<void> {
  await loadList();
  const chatId = openChatId();
  if (chatId === undefined) return;
  if (useChats.getState().chats.some(({ id }) => id === chatId)) await loadTurns();
  else navigate({ screen: 'chat' });
}

/** Asks in the open chat, or starts one and opens it. */
export async function ask(question: string): Promise<void> {
  const { route } = useRoute.getState();
  const chatId = chatIdOf(route);
  const scope = useChosenScopes.getState()[chatId ?? 'new'];
  const turn = await request('chats.ask', {
    question,
    ...(chatId && { chatId }),
    ...(scope !== undefined && { scope }),
  });
  // A new chat takes its limit with it, and the next one starts without.
  if (chatId === undefined) useChosenScopes.setState({ new: undefined, [turn.chatId]: scope });
  if (chatId === undefined && useRoute.getState().route === route) navigate({ screen: 'chat', chatId: turn.chatId });
}

export async function removeChat(chatId: number): Promise<void> {
  await request('chats.remove', { chatId });
  await loadChats();
}
