import { create } from 'zustand';
import { chatIdOf, useRoute } from '../app/route.ts';
import { showToast } from '../ui/Toasts.tsx';

/** The chat whose export dialog is open. */
export const useExporting = create<{ chatId?: number }>(() => ({}));

export function exportCurrentChat(): void {
  const chatId = chatIdOf(useRoute.getState().route);
  if (chatId === undefined) showToast('Open a chat to export it.');
  else useExporting.setState({ chatId });
}
