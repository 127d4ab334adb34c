// A convex combination of scores, which unlike a fusion of ranks keeps how far ahead a match is.
// The weights were chosen on the train splits of SciFact and SQuAD 2.0.

/** From chunk id to score. */
export type Scores = Map<number, number>;

const KEYWORD_WEIGHT = 0.3;
/** For a question in a language that the embedder was not made for. Chosen on the train split of Chinese XQuAD. */
export const FOREIGN_KEYWORD_WEIGHT = 0.6;
/** Beside a chat model's states, which find less than an embedder's vectors. */
export const ONE_MODEL_KEYWORD_WEIGHT = 0.45;
const RELEVANCE_WEIGHT = 0.05;
/** The cross-encoder's logit for text that has nothing to do with the question. */
const LOWEST_RELEVANCE = -12;
/** The multilingual embedder's cosine from which a passage is likely to be on the question's subject. */
const LEAST_SIMILARITY = 0.4;

export function best(scores: Scores, count: number): Scores {
  return new Map([...scores].sort((a, b) => b[1] - a[1] || a[0] - b[0]).slice(0, count));
}

/** Chunks with their fused scores, best first. */
export function fuse(
  keyword: Scores,
  cosine: Scores,
  keywordWeight = KEYWORD_WEIGHT,
): [chunkId: number, score: number][] {
  const bestKeyword = Math.max(Number.MIN_VALUE, ...keyword.values());
  const bestCosine = Math.max(0, ...cosine.values());
  return [...new Set([...keyword.keys(), ...cosine.keys()])]
    .map((id): [number, number] => {
      const words = (keyword.get(id) ?? 0) / bestKeyword;
      // A chunk that still waits for its vector is taken to match in meaning as well as it does in words.
      const meaning = cosine.get(id) ?? words * (cosine.size > 0 ? bestCosine : 1);
      return [id, keywordWeight * words + (1 - keywordWeight) * meaning];
    })
    .sort((a, b) => b[1] - a[1] || a[0] - b[0]);
}

/** Adds the cross-encoder's opinion. It never lowers a score, so reranked hits stay ahead of the rest. */
export function blend(fused: number, relevance: number): number {
  return fused + RELEVANCE_WEIGHT * Math.max(0, relevance - LOWEST_RELEVANCE);
}

/** Evidence for a passage in another language than the question, which neither words nor the reranker can give. */
export function matchesInMeaning({ similarity = 0 }: { similarity?: number }): boolean {
  return similarity >= LEAST_SIMILARITY;
}
