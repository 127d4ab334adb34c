import type { Scope } from '../../core/app/api.ts';
import { navigate } from '../app/route.ts';
import { useChats } from '../chat/store.ts';
import { setPreference } from '../settings/store.ts';
import { useChosenScopes } from './chosen.ts';

/** What the chat's next question is limited to, if anything. */
export function useScope(chatId: number | undefined): Scope | undefined {
  const chosen = useChosenScopes((scopes) => scopes[chatId ?? 'new']);
  const stored = useChats(({ chats }) => chats.find(({ id }) => id === chatId)?.scope);
  return chosen === undefined ? stored : (chosen ?? undefined);
}

export function chooseScope(chatId: number | undefined, scope: Scope | null): void {
  useChosenScopes.setState({ [chatId ?? 'new']: scope });
}

/** Opens a new chat that keeps to `scope`. */
export function askAbout(scope: Scope): void {
  chooseScope(undefined, scope);
  setPreference({ sources: 'documents' });
  navigate({ screen: 'chat' });
}
