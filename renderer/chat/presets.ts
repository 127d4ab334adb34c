import { useEffect } from 'react';
import { create } from 'zustand';
import type { Preset, PresetList } from '../../core/app/api.ts';
import { request } from '../client/client.ts';
import { useSetting } from '../settings/store.ts';
import { showError } from '../ui/Toasts.tsx';

export const usePresets = create<PresetList>(() => ({ builtIn: [], saved: [] }));

/** By chat id. That of `new` goes to the core with the first question. */
export const useChatPresets = create<Record<string, Preset | null | undefined>>(() => ({}));

export async function loadPresets(): Promise<void> {
  usePresets.setState(await request('chats.presets', {}));
}

export function useChatPreset(chatId: number | undefined): Preset | null {
  const forNewChats = useSetting('newChatPreset');
  const preset = useChatPresets((presets) => presets[chatId ?? 'new']);
  useEffect(() => {
    if (chatId === undefined) return;
    request('chats.preset', { chatId }).then((stored) => useChatPresets.setState({ [chatId]: stored }), showError);
  }, [chatId]);
  return preset === undefined && chatId === undefined ? forNewChats : (preset ?? null);
}

export async function choosePreset(chatId: number | undefined, preset: Preset | null): Promise<void> {
  if (chatId !== undefined) await request('chats.setPreset', { chatId, preset });
  useChatPresets.setState({ [chatId ?? 'new']: preset });
}

export async function savePreset(preset: Preset): Promise<void> {
  usePresets.setState(await request('chats.savePreset', { preset }));
}

export async function removePreset(name: string): Promise<void> {
  usePresets.setState(await request('chats.removePreset', { name }));
}
