// How a ranking is held against its gold items, and a short answer against its references, as in SQuAD.

/** nDCG@10. An item counts once, at its best rank. */
export function ndcg<Item>(ranking: Item[], relevant: Item[]): number {
  const gain = (found: boolean[]): number =>
    found.slice(0, 10).reduce((sum, hit, rank) => sum + Number(hit) / Math.log2(rank + 2), 0);
  return gain([...new Set(ranking)].map((id) => relevant.includes(id))) / gain(relevant.map(() => true));
}

/** Without case, articles, and punctuation, which as in SQuAD includes signs such as $. */
function normalise(text: string): string[] {
  const words = text
    .toLowerCase()
    .replace(/[\p{P}\p{S}]/gu, '')
    .split(/\s+/);
  return words.filter((word) => !['', 'a', 'an', 'the'].includes(word));
}

/** By whole words, so that "19" is not found in "1984". */
export function containsGold(answer: string, golds: string[]): boolean {
  const said = ` ${normalise(answer).join(' ')} `;
  return golds.map(normalise).some((gold) => gold.length > 0 && said.includes(` ${gold.join(' ')} `));
}

/** F1 over words, against the closest reference. */
export function wordF1(answer: string, golds: string[]): number {
  const said = normalise(answer);
  const scores = golds.map(normalise).map((gold) => {
    const left = [...gold];
    const shared = said.filter((word) => left.includes(word) && left.splice(left.indexOf(word), 1)).length;
    return (2 * shared) / Math.max(1, said.length + gold.length);
  });
  return Math.max(0, ...scores);
}

export const isYesOrNo = (golds: string[]): boolean => golds.some((gold) => /^(?:yes|no)$/i.test(gold));

export function isRight(answer: string, golds: string[]): boolean {
  return isYesOrNo(golds) ? wordF1(answer, golds) === 1 : containsGold(answer, golds);
}
