// Keeps each feature's copy of the core's state current: a snapshot when the link opens, then events.
import { create } from 'zustand';
import type { CoreEvent } from '../../core/api.ts';
import { loadChats, receiveAnswerEvent, receiveTurn } from '../chat/store.ts';
import { connection, onLinkChange, request } from '../client/client.ts';
import { forgetDocument, loadDocuments, receiveDocument } from '../library/store.ts';
import { loadModels, receiveModel } from '../models/store.ts';
import { loadSettings, useStatus } from '../settings/store.ts';
import { messageOf } from '../ui/format.ts';

interface Sync {
  link: 'connected' | 'lost' | 'refused';
  ready: boolean;
  error?: string;
}

export const useSync = create<Sync>(() => ({ link: 'connected', ready: false }));

export async function loadEverything(): Promise<void> {
  try {
    const status = await request('app.status', {});
    useStatus.setState({ status });
    const ready = status.store === 'open';
    if (ready) await Promise.all([loadSettings(), loadModels(), loadDocuments(), loadChats()]);
    useSync.setState({ ready, error: undefined });
  } catch (error) {
    useSync.setState({ error: messageOf(error) });
  }
}

function receive(event: CoreEvent): void {
  if (event.type === 'answer') receiveAnswerEvent(event.turnId, event.event);
  else if (event.type === 'turn') receiveTurn(event.turn);
  else if (event.type === 'model') receiveModel(event.model);
  else if (event.type === 'document') receiveDocument(event.document);
  else if (event.type === 'document-removed') forgetDocument(event.documentId);
}

export function startSync(): void {
  connection.subscribe(receive);
  onLinkChange((link) => {
    const missedEvents = link === 'connected' && useSync.getState().link !== 'connected';
    useSync.setState({ link });
    if (missedEvents) void loadEverything();
  });
  // The command line may have changed the library or the models while the window was in the background.
  window.addEventListener('focus', () => {
    if (useSync.getState().ready) void Promise.allSettled([loadDocuments(), loadModels()]);
  });
  void loadEverything();
}
