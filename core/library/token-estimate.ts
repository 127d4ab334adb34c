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
