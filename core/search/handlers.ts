import type { Handlers } from '../handlers.ts';
import type { Embedders } from './embedders.ts';
import type { Search } from './search.ts';

export function searchHandlers(search: Search, embedders: Embedders): Handlers<'search'> {
  return {
    'search.query': ({ query, count, scope }) => search.query(query, { count, scope }),
    'search.embedder': () => embedders.status(),
    'search.setEmbedder': ({ model }) => embedders.change(model),
  };
}
