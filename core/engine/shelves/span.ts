// Stretches of a text's cache that were set aside. One serves only a text that begins with exactly the same tokens.
import { sharedPrefix, type TreeModel } from '../tree-model.ts';

export interface Span {
  start: number;
  /** From the text's beginning to the span's end. */
  tokens: readonly number[];
  /** Nothing if it has been lost. The bytes last until the next span is read. */
  read(): Promise<Uint8Array | undefined>;
}

/** Fewer tokens are as quick to read again. */
export const FEWEST_TOKENS = 48;

/** The spans that carry `text` furthest past its first `known` tokens, in order, and how far that is. */
export function chainFor<Each extends Span>(
  spans: Each[],
  text: readonly number[],
  known = 0,
): { chain: Each[]; reach: number } {
  const offers = spans.map((span) => ({ span, reach: sharedPrefix(span.tokens, text) }));
  offers.sort((a, b) => b.reach - a.reach);
  const chain: Each[] = [];
  for (let reach = known; ; ) {
    const best = offers.find(({ span }) => span.start <= reach);
    if (!best || best.reach <= reach) return { chain, reach };
    chain.push(best.span);
    reach = best.reach;
  }
}

/** Cuts `[start, end)` into stretches that the model can save. */
export function stretches({ longestSpan }: TreeModel, start: number, end: number): [number, number][] {
  return Array.from({ length: Math.ceil((end - start) / longestSpan) }, (_, index) => {
    const from = start + index * longestSpan;
    return [from, Math.min(end, from + longestSpan)];
  });
}

/** Brings into the cache as much of `text` as the spans hold. */
export async function recall(target: TreeModel, text: readonly number[], spans: Span[]): Promise<void> {
  const { chain } = chainFor(spans, text, sharedPrefix(target.text, text));
  for (const span of chain) {
    const bytes = await span.read();
    if (!bytes || !target.restore(span.start, span.tokens, bytes)) return;
  }
}
