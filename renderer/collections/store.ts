import { create } from 'zustand';
import type { CollectionInfo } from '../../core/app/api.ts';
import { request } from '../client/client.ts';
import { loadFolders } from '../folders/store.ts';
import { loadDocuments, showChanges, useLibrary } from '../library/store.ts';
import { useLibraryView } from '../library/view.ts';

export const useCollections = create<{ collections: CollectionInfo[] }>(() => ({ collections: [] }));

function show(collections: CollectionInfo[]): void {
  useCollections.setState({ collections });
  const { shelf } = useLibraryView.getState();
  if (typeof shelf === 'number' && !collections.some(({ id }) => id === shelf))
    useLibraryView.setState({ shelf: 'all' });
}

/** Counted here, because documents come and go without word of their collections. */
export function useCollectionSize(id: number): number {
  return useLibrary(({ documents }) => documents.filter(({ collectionIds }) => collectionIds.includes(id)).length);
}

export async function loadCollections(): Promise<void> {
  show(await request('collections.list', {}));
}

/** Resolves to its id. Ids only grow, so the new one has the highest. */
export async function createCollection(name: string): Promise<number> {
  if (name.trim() === '') throw new Error('Give the collection a name.');
  const collections = await request('collections.create', { name: name.trim() });
  show(collections);
  return Math.max(...collections.map(({ id }) => id));
}

export async function renameCollection(collectionId: number, name: string): Promise<void> {
  if (name.trim() === '') throw new Error('Give the collection a name.');
  show(await request('collections.rename', { collectionId, name: name.trim() }));
}

export async function removeCollection(collectionId: number): Promise<void> {
  show(await request('collections.remove', { collectionId }));
  await Promise.all([loadDocuments(), loadFolders()]);
}

export async function assign(collectionId: number, documentIds: number[], member: boolean): Promise<void> {
  show(await request('collections.assign', { collectionId, documentIds, member }));
  showChanges();
}
