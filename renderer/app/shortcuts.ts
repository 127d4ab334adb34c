import { useEffect, useEffectEvent } from 'react';
import type { CommandName } from '../../core/app/api.ts';
import { exportCurrentChat } from '../chat/export.ts';
import { searchChats } from '../chat/search.ts';
import { desktop } from '../client/client.ts';
import { pickDocuments } from '../library/import.ts';
import { searchLibrary } from '../library/view.ts';
import { showUpdates } from '../settings/update-store.ts';
import { commandFor } from './keys.ts';
import { navigate } from './route.ts';
import { keyboard, showShortcuts } from './ShortcutList.tsx';

const ACTIONS: Record<CommandName | 'updates', () => void> = {
  newChat: () => navigate({ screen: 'chat' }),
  addDocuments: pickDocuments,
  exportChat: exportCurrentChat,
  searchLibrary,
  searchChats,
  library: () => navigate({ screen: 'library' }),
  models: () => navigate({ screen: 'models' }),
  privacy: () => navigate({ screen: 'privacy' }),
  settings: () => navigate({ screen: 'settings' }),
  shortcuts: showShortcuts,
  updates: showUpdates,
};

const inDialog = (): boolean => document.querySelector('dialog[open]') !== null;

/** Runs the commands of the keyboard and of the native menus. */
export function useShortcuts(onEscape: () => void): void {
  const onKeyDown = useEffectEvent((event: KeyboardEvent) => {
    if (event.isComposing || inDialog()) return;
    const command = commandFor(event, keyboard);
    if (event.key === 'Escape') onEscape();
    else if (!command) return;
    else if (!event.repeat) ACTIONS[command]();
    event.preventDefault();
  });

  useEffect(() => {
    window.addEventListener('keydown', onKeyDown);
    return () => window.removeEventListener('keydown', onKeyDown);
  }, []);

  useEffect(() => desktop?.onCommand((command) => inDialog() || ACTIONS[command]()), []);
}
