import { create } from 'zustand';
import type { DocumentInfo } from '../../core/api.ts';
import { request } from '../client/client.ts';
import { useHasEmbedder } from '../models/store.ts';
import { upsert } from '../ui/list.ts';

export const useLibrary = create<{ documents: DocumentInfo[] }>(() => ({ documents: [] }));

export const isReadable = ({ status }: DocumentInfo) => status === 'ready' || status === 'indexing';

/** Without an embedder a document stays `indexing`, though no work is being done on it. */
export function isImporting({ status }: DocumentInfo, hasEmbedder: boolean): boolean {
  return status === 'queued' || status === 'reading' || (status === 'indexing' && hasEmbedder);
}

export function useImportingCount(): number {
  const hasEmbedder = useHasEmbedder();
  return useLibrary(({ documents }) => documents.filter((document) => isImporting(document, hasEmbedder)).length);
}

export async function loadDocuments(): Promise<void> {
  useLibrary.setState({ documents: await request('library.list', {}) });
}

export function receiveDocument(document: DocumentInfo): void {
  useLibrary.setState(({ documents }) => ({ documents: upsert(documents, document) }));
}

export function forgetDocument(documentId: number): void {
  useLibrary.setState(({ documents }) => ({ documents: documents.filter(({ id }) => id !== documentId) }));
}
