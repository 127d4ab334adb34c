import type { Handlers } from '../handlers.ts';
import type { Search } from './search.ts';

export function searchHandlers(search: Search): Handlers<'search'> {
  return { 'search.query': ({ query, count }) => search.query(query, { count }) };
}
