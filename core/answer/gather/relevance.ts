import type { Search } from '../../search/search.ts';

/** Later stages ask again about the sentences that earlier ones kept. */
export function relevanceFor(
  search: Search,
  signal: AbortSignal,
  known = new Map<string, number>(),
): (query: string, texts: string[]) => Promise<number[]> {
  return async (query, texts) => {
    const keyOf = (text: string): string => `${query}\n${text}`;
    const fresh = texts.filter((text) => !known.has(keyOf(text)));
    const logits = await search.relevance(query, fresh, signal);
    for (const [at, text] of fresh.entries()) known.set(keyOf(text), logits[at] as number);
    return texts.map((text) => known.get(keyOf(text)) as number);
  };
}
