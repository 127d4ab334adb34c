const PIECE = /([a-zà-öø-ÿ]+)|(\d+)|\S/giu;

/**
 * Roughly how many WordPiece tokens a text takes, erring high for ordinary prose. It needs no model, so a
 * document is cut the same way before and after the embedder is installed.
 */
export function estimateTokens(text: string): number {
  let tokens = 0;
  for (const [, word, digits] of text.matchAll(PIECE)) {
    if (word) tokens += /\p{Lu}.*\p{Lu}/u.test(word) ? word.length / 2 : Math.max(1, word.length / 5.5);
    else if (digits) tokens += Math.max(1, digits.length / 2.5);
    else tokens += 1;
  }
  return tokens;
}

const ENGLISH = /\b(?:the|of|and|to|is|that|with|for|was|are|by|on|it|from|this|you|be|as|at|or)\b/gi;
const LEAST_SHARE_OF_ENGLISH = 0.08;

/** As `estimateTokens`, and high enough also for what an English vocabulary cuts small: other languages and data. */
export function estimateTokensSafely(text: string): number {
  const words = text.match(/\S+/g)?.length ?? 0;
  if ((text.match(ENGLISH)?.length ?? 0) > words * LEAST_SHARE_OF_ENGLISH) return estimateTokens(text);
  let tokens = 0;
  for (const [piece, word, digits] of text.matchAll(PIECE)) {
    if (word || digits) tokens += Math.max(1.2, piece.length / (word ? 2 : 1.5));
    // A Korean syllable is spelt out letter by letter.
    else tokens += piece >= '가' && piece <= '힣' ? 3 : 1;
  }
  return tokens;
}
