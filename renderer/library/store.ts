import { create } from 'zustand';
import type { DocumentInfo } from '../../core/app/api.ts';
import { request } from '../client/client.ts';
import { useHasEmbedder } from '../models/store.ts';
import { applyChanges, byName } from './listing.ts';
import { select } from './view.ts';

/** In order of name. */
export const useLibrary = create<{ documents: DocumentInfo[] }>(() => ({ documents: [] }));

export const isReadable = ({ status }: DocumentInfo) => status === 'ready' || status === 'indexing';

/** Its text is stored, though its file may be missing or its new version unread. */
export const canOpen = ({ pageCount }: DocumentInfo) => pageCount > 0;

/** Without an embedder a document stays `indexing`, though no work is being done on it. */
export function isImporting({ status, error }: DocumentInfo, hasEmbedder: boolean): boolean {
  return status === 'queued' || status === 'reading' || (status === 'indexing' && hasEmbedder && error === undefined);
}

export function useImportingCount(): number {
  const hasEmbedder = useHasEmbedder();
  return useLibrary(({ documents }) => documents.filter((document) => isImporting(document, hasEmbedder)).length);
}

const BATCH_MS = 100;
/** The latest state of each document that changed, or `undefined` for one that is gone. */
const changes = new Map<number, DocumentInfo | undefined>();

export async function loadDocuments(): Promise<void> {
  const documents = await request('library.list', {});
  // The reply already holds whatever the earlier events said.
  changes.clear();
  useLibrary.setState({ documents: documents.sort(byName) });
}

/** A large folder sends thousands of events. They are applied together, in one pass over the list. */
export function receiveDocument(documentId: number, document: DocumentInfo | undefined): void {
  if (changes.size === 0) setTimeout(showChanges, BATCH_MS);
  changes.set(documentId, document);
}

/** Applies the waiting events now, for whoever has just caused them. */
export function showChanges(): void {
  if (changes.size === 0) return;
  const documents = applyChanges(useLibrary.getState().documents, changes);
  changes.clear();
  useLibrary.setState({ documents });
}

export async function removeDocuments(ids: number[]): Promise<void> {
  await request('library.removeMany', { documentIds: ids });
  showChanges();
  select(ids, false);
}
