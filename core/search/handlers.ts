import type { Handlers } from '../handlers.ts';
import type { Embedders } from './embedders.ts';
import type { Search } from './search.ts';
import type { OneModelEstimate } from './types.ts';

export function searchHandlers(
  search: Search,
  embedders: Embedders,
  estimate: () => Promise<OneModelEstimate>,
): Handlers<'search'> {
  return {
    'search.query': ({ query, count, scope }) => search.query(query, { count, scope }),
    'search.embedder': () => embedders.status(),
    'search.setEmbedder': ({ model }) => embedders.change(model),
    'search.estimateOneModel': estimate,
  };
}
