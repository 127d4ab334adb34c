import type { ExportFormat } from '../../core/app/api.ts';
import { chatIdOf, useRoute } from '../app/route.ts';
import { request } from '../client/client.ts';
import { showToast } from '../ui/Toasts.tsx';
import { useChatDialog } from './store.ts';

const MEDIA_TYPES: Record<ExportFormat, string> = { markdown: 'text/markdown', json: 'application/json' };
/** Nothing tells when the download has read its data. */
const RELEASE_MS = 60_000;

export function exportCurrentChat(): void {
  const chatId = chatIdOf(useRoute.getState().route);
  if (chatId === undefined) showToast('Open a chat to export it.');
  else useChatDialog.setState({ chatId, action: 'export' });
}

export async function downloadChat(chatId: number, format: ExportFormat): Promise<void> {
  const { fileName, text } = await request('chats.export', { chatId, format });
  const href = URL.createObjectURL(new Blob([text], { type: MEDIA_TYPES[format] }));
  Object.assign(document.createElement('a'), { href, download: fileName }).click();
  setTimeout(() => URL.revokeObjectURL(href), RELEASE_MS);
}
