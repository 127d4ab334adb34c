import { create } from 'zustand';
import type { DocumentInfo } from '../../core/api.ts';
import { request } from '../client/client.ts';
import { upsert } from '../ui/list.ts';

export const useLibrary = create<{ documents: DocumentInfo[] }>(() => ({ documents: [] }));

export const isImporting = ({ status }: DocumentInfo) => status !== 'ready' && status !== 'failed';
export const isReadable = ({ status }: DocumentInfo) => status === 'ready' || status === 'indexing';

export async function loadDocuments(): Promise<void> {
  useLibrary.setState({ documents: await request('library.list', {}) });
}

export function receiveDocument(document: DocumentInfo): void {
  useLibrary.setState(({ documents }) => ({ documents: upsert(documents, document) }));
}

export function forgetDocument(documentId: number): void {
  useLibrary.setState(({ documents }) => ({ documents: documents.filter(({ id }) => id !== documentId) }));
}
