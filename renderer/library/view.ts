// What the library screen shows. It outlives the screen, and stays in memory, as the query is the user's own text.
import { create } from 'zustand';
import { navigate, useRoute } from '../app/route.ts';
import type { Order } from './listing.ts';

/** A number is a collection. */
export type Shelf = 'all' | 'failed' | 'missing' | 'importing' | 'noted' | number;

interface View {
  tab: 'documents' | 'collections' | 'folders' | 'tuning';
  shelf: Shelf;
  order: Order;
  query: string;
  selected: ReadonlySet<number>;
  /** The document whose details are open. */
  expanded?: number;
}

export const useLibraryView = create<View>(() => ({
  tab: 'documents',
  shelf: 'all',
  order: 'name',
  query: '',
  selected: new Set(),
}));

export function resetLibraryView(): void {
  useLibraryView.setState(useLibraryView.getInitialState(), true);
}

export function showShelf(shelf: Shelf): void {
  useLibraryView.setState({ shelf, query: '', selected: new Set() });
  searchLibrary();
}

export function shownCollection(): number | undefined {
  const { tab, shelf } = useLibraryView.getState();
  const inSight = useRoute.getState().route.screen === 'library' && tab === 'documents';
  return inSight && typeof shelf === 'number' ? shelf : undefined;
}

export function select(ids: number[], on: boolean): void {
  const selected = new Set(useLibraryView.getState().selected);
  for (const id of ids) selected[on ? 'add' : 'delete'](id);
  useLibraryView.setState({ selected });
}

export function searchLibrary(): void {
  useLibraryView.setState({ tab: 'documents' });
  navigate({ screen: 'library' });
}
