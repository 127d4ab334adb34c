// Counts tokens from a GGUF file's vocabulary as llama.cpp does, so that reading a file needs no inference runtime.
// A character that the vocabulary lacks counts as one token, which errs high.

export type Count = (text: string) => number;

const WORD_START = '▁';
const LONGEST_PIECE = 24;
const CACHED_WORDS = 100_000;
const UNKNOWN_SCORE = -100;

/** BERT cuts at white space, and around each ideograph, punctuation mark and ASCII symbol. */
const ALONE = String.raw`\p{P}$+<=>^\x60|~\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\u{20000}-\u{2fa1f}`;
const BERT_WORD = new RegExp(String.raw`[^\s${ALONE}]{1,1000}|\S`, 'gu');

function byWord(pattern: RegExp, countWord: Count): Count {
  const known = new Map<string, number>();
  return (text) => {
    let total = 0;
    for (const word of text.match(pattern) ?? []) {
      let tokens = known.get(word);
      if (tokens === undefined) {
        if (known.size === CACHED_WORDS) known.clear();
        tokens = countWord(word);
        known.set(word, tokens);
      }
      total += tokens;
    }
    return total;
  };
}

export function wordPieceCounter(pieces: string[], { lowercase = true, stripAccents = true }): Count {
  const vocabulary = new Set(pieces);
  return byWord(BERT_WORD, (written) => {
    const bare = stripAccents ? written.normalize('NFD').replace(/[\u0300-\u036f]/g, '') : written;
    const word = WORD_START + (lowercase ? bare.toLowerCase() : bare);
    let tokens = 0;
    for (let start = 0; start < word.length; tokens++) {
      let end = Math.min(word.length, start + LONGEST_PIECE);
      while (end > Math.max(2, start + 1) && !vocabulary.has(word.slice(start, end))) end--;
      start = end;
    }
    return tokens;
  });
}

/** SentencePiece's Unigram model: the cut whose pieces are the most likely together. */
export function unigramCounter(pieces: string[], scores: number[]): Count {
  const scoreOf = new Map(pieces.map((piece, index) => [piece, scores[index] ?? UNKNOWN_SCORE]));
  return byWord(/\S{1,1000}/gu, (written) => {
    const word = WORD_START + written.normalize('NFKC').replaceAll(' ', WORD_START);
    const best = [{ score: 0, tokens: 0 }];
    for (let end = 1; end <= word.length; end++) {
      let winner = { score: Number.NEGATIVE_INFINITY, tokens: 0 };
      for (let start = Math.max(0, end - LONGEST_PIECE); start < end; start++) {
        const own = scoreOf.get(word.slice(start, end)) ?? (start === end - 1 ? UNKNOWN_SCORE : undefined);
        const before = best[start];
        if (own === undefined || !before || before.score + own <= winner.score) continue;
        winner = { score: before.score + own, tokens: before.tokens + 1 };
      }
      best.push(winner);
    }
    return best[word.length]?.tokens ?? 0;
  });
}
