import { create } from 'zustand';
import type { AnswerEvent, ChatInfo, Insist, Turn } from '../../core/app/api.ts';
import { chatIdOf, navigate, useRoute } from '../app/route.ts';
import { request } from '../client/client.ts';
import { useChosenScopes } from '../scope/chosen.ts';
import { showError } from '../ui/Toasts.tsx';
import { applyEvent, type LiveTurn, toLiveTurn } from './live-turn.ts';
import { loadPresets, useChatPresets } from './presets.ts';

export const useChats = create<{ chats: ChatInfo[] }>(() => ({ chats: [] }));

/** Only the open chat's shown path is held. The transcript scrolls to `revealTurnId`, and then clears it. */
export const useTurns = create<{ turns: LiveTurn[]; revealTurnId?: number }>(() => ({ turns: [] }));

export const useChatDialog = create<{ chatId?: number; action?: 'rename' | 'export' | 'delete' }>(() => ({}));

const openChatId = () => chatIdOf(useRoute.getState().route);

useRoute.subscribe(({ route }, before) => {
  if (chatIdOf(route) === chatIdOf(before.route)) return;
  useTurns.setState({ turns: [], revealTurnId: undefined });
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
  if (turn.status === 'running') loadChatList().catch(showError);
  if (turn.chatId !== openChatId()) return;
  const { turns } = useTurns.getState();
  // A turn that begins or ends is the last on its chat's path, which another window may have switched.
  const parent = turns.findIndex(({ id }) => id === turn.parentId);
  if (parent < 0 && turn.parentId !== undefined) loadTurns().catch(showError);
  else useTurns.setState({ turns: [...turns.slice(0, parent + 1), toLiveTurn(turn)] });
}

/** Leaves the open chat if it is gone. */
export async function loadChatList(): Promise<void> {
  const chatId = openChatId();
  const chats = await request('chats.list', {});
  useChats.setState({ chats });
  const isGone = chatId !== undefined && !chats.some(({ id }) => id === chatId);
  if (isGone && chatId === openChatId()) navigate({ screen: 'chat' });
}

export async function loadTurns(revealTurnId?: number): Promise<void> {
  const chatId = openChatId();
  if (chatId === undefined) return;
  const turns = await request('chats.turns', { chatId, brief: true });
  if (chatId !== openChatId()) return;
  // The reply already holds whatever the earlier events said.
  waiting = [];
  useTurns.setState({ turns: turns.map(toLiveTurn), ...(revealTurnId && { revealTurnId }) });
}

/** The core erases a removed document's quotes from the chats. */
export function forgetQuotes(documentId: number): void {
  const cites = ({ answer: { citations, documentsRead } }: LiveTurn) =>
    documentsRead?.includes(documentId) || citations.some((citation) => citation.documentId === documentId);
  if (useTurns.getState().turns.some(cites)) loadTurns().catch(showError);
}

export async function loadChats(): Promise<void> {
  await Promise.all([loadChatList(), loadPresets()]);
  await loadTurns();
}

function placementOf(chatId: number | undefined) {
  const scope = useChosenScopes.getState()[chatId ?? 'new'];
  const preset = chatId === undefined ? useChatPresets.getState().new : undefined;
  return { ...(preset !== undefined && { preset }), ...(chatId && { chatId }), ...(scope !== undefined && { scope }) };
}

/** Lets the core work ahead. If it cannot, the answer only comes later. */
export function reportTyping(chatId: number | undefined, question: string): void {
  request('chats.typing', { question, ...placementOf(chatId) }).catch(() => {});
}

/** Asks in the open chat, or starts one and opens it. The turn becomes another version of the one that it `replaces`. */
export async function ask(question: string, replaces?: number, insist?: Insist): Promise<void> {
  const { route } = useRoute.getState();
  const chatId = chatIdOf(route);
  const placement = placementOf(chatId);
  const { scope, preset } = placement;
  const turn = await request('chats.ask', {
    question,
    ...(replaces && { replaces }),
    ...(insist && { insist }),
    ...placement,
  });
  if (chatId !== undefined) return;
  // A new chat takes its limit and its preset with it, and the next one starts without.
  useChosenScopes.setState({ new: undefined, [turn.chatId]: scope });
  useChatPresets.setState({ new: undefined, [turn.chatId]: preset });
  if (useRoute.getState().route === route) navigate({ screen: 'chat', chatId: turn.chatId });
}

export async function renameChat(chatId: number, title: string): Promise<void> {
  await request('chats.rename', { chatId, title });
  await loadChatList();
}

export async function removeChat(chatId: number): Promise<void> {
  await request('chats.remove', { chatId });
  await loadChatList();
}
