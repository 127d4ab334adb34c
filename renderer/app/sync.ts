// Keeps each feature's copy of the core's state current: a snapshot when the link opens, then events.
import { create } from 'zustand';
import type { CoreEvent, DocumentInfo } from '../../core/app/api.ts';
import { forgetQuotes, loadChatList, loadChats, receiveAnswerEvent, receiveTurn } from '../chat/store.ts';
import { connection, onLinkChange, request } from '../client/client.ts';
import { loadCollections } from '../collections/store.ts';
import { loadFolders, useFolders } from '../folders/store.ts';
import { loadDocuments, receiveDocument, showChanges } from '../library/store.ts';
import { resetLibraryView } from '../library/view.ts';
import { loadModels, receiveModel } from '../models/store.ts';
import { loadEmbedder, loadQueue, useEmbedder, useQueue } from '../queue/store.ts';
import { loadServer } from '../remote/store.ts';
import { useChosenScopes } from '../scope/chosen.ts';
import { loadSettings, useStatus } from '../settings/store.ts';
import { messageOf } from '../ui/format.ts';
import { closeViewer, useViewer } from '../viewer/store.ts';

interface Sync {
  link: 'connected' | 'lost' | 'refused';
  ready: boolean;
  error?: string;
}

export const useSync = create<Sync>(() => ({ link: 'connected', ready: false }));

const loadLibrary = () => Promise.all([loadDocuments(), loadCollections(), loadFolders(), loadQueue(), loadEmbedder()]);

export async function loadEverything(): Promise<void> {
  try {
    const status = await request('app.status', {});
    useStatus.setState({ status });
    const ready = status.store === 'open';
    if (ready) await Promise.all([loadSettings(), loadModels(), loadLibrary(), loadChats(), loadServer()]);
    useSync.setState({ ready, error: undefined });
  } catch (error) {
    useSync.setState({ error: messageOf(error) });
  }
}

/** In a restored library the same ids name other things. */
function startAfresh(): void {
  closeViewer();
  resetLibraryView();
  useChosenScopes.setState({}, true);
  void loadEverything();
}

function updateDocument(document: DocumentInfo): void {
  receiveDocument(document.id, document);
  // The viewer must see each step of a new reading, or it would keep the old text.
  if (document.id === useViewer.getState().place?.documentId) showChanges();
}

function forgetDocument(documentId: number): void {
  receiveDocument(documentId, undefined);
  forgetQuotes(documentId);
}

function receive(event: CoreEvent): void {
  if (event.type === 'answer') receiveAnswerEvent(event.turnId, event.event);
  else if (event.type === 'turn') receiveTurn(event.turn);
  else if (event.type === 'model') receiveModel(event.model);
  else if (event.type === 'document') updateDocument(event.document);
  else if (event.type === 'document-removed') forgetDocument(event.documentId);
  else if (event.type === 'queue') useQueue.setState({ queue: event.queue });
  else if (event.type === 'folders') useFolders.setState({ folders: event.folders });
  else if (event.type === 'embedder') useEmbedder.setState({ embedder: event.embedder });
  else if (event.type === 'restored') startAfresh();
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
    if (useSync.getState().ready) void Promise.allSettled([loadLibrary(), loadModels(), loadServer(), loadChatList()]);
  });
  void loadEverything();
}
