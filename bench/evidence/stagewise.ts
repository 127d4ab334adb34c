// Each stage beside its card's baseline, on the same passages and with the same generator.
import { readFileSync } from 'node:fs';
import { compressConcepts, conceptsOf, showingConcepts } from '../../core/answer/gather/concepts/concepts.ts';
import { type Sentence, sentencesIn, showing, shownText, spansOf } from '../../core/answer/gather/excerpts.ts';
import { orderSentences } from '../../core/answer/gather/order-sentences.ts';
import { pickPassages } from '../../core/answer/gather/pick-passages.ts';
import { pruneSentences } from '../../core/answer/gather/prune-sentences.ts';
import type { Heads } from '../../core/answer/stages/heads.ts';
import type { Evidence } from '../../core/answer/types.ts';
import { inTurn } from '../../core/base/turns.ts';
import { seededRandom } from '../../core/learning/random.ts';
import { words } from '../../core/text/words.ts';
import type { Row } from '../report.ts';
import { type Case, firstSearch } from './cases.ts';
import type { Lab } from './lab.ts';
import { compared, grade } from './outcomes.ts';
import { FIRST_PHASES_FILE } from './train.ts';
import type { Tutor } from './training/lesson.ts';

const lengthOf = (passages: Evidence[]): number => passages.map(shownText).join('').length;

/** The best sentences by the cross-encoder, as many as come closest to this length. */
function bestSentences(passages: Evidence[], sentences: Sentence[], length: number): Evidence[] {
  const ranked = sentences.toSorted((a, b) => b.relevance - a.relevance);
  const lists = ranked.map((_, at) => showing(passages, ranked.slice(0, at + 1)));
  return lists.reduce((best, list) =>
    Math.abs(lengthOf(list) - length) < Math.abs(lengthOf(best) - length) ? list : best,
  );
}

/** As many words as concept compression kept, with the same vital ones, but chosen by `worth`. */
function otherWords(
  passages: Evidence[],
  compressed: Evidence[],
  worth: (word: string, text: string) => number,
): Evidence[] {
  return passages.map((passage, at) => {
    const ranked = conceptsOf(passage.text)
      .filter(({ start }) => spansOf(passage).some((span) => span.start <= start && start < span.end))
      .map((concept) => ({
        ...concept,
        worth: concept.isVital ? 1e9 : worth(passage.text.slice(concept.start, concept.end), passage.text),
      }))
      .sort((a, b) => b.worth - a.worth);
    if (compressed[at] === passage) return passage;
    return showingConcepts(
      passage,
      ranked.slice(0, compressed[at]?.shown?.length).sort((a, b) => a.start - b.start),
    );
  });
}

function tfIdf({ shelf: { db } }: Case): (word: string, text: string) => number {
  const count = db.prepare<[string], number>('SELECT count(*) FROM chunk_words WHERE chunk_words MATCH ?').pluck();
  const total = db.prepare('SELECT count(*) FROM chunks').pluck().get() as number;
  return (word, text) =>
    (text.split(word).length - 1) * Math.log(total / (1 + (count.get(`"${words(word).join(' ')}"`) ?? 0)));
}

async function waysFor(lab: Lab, heads: Heads, first: Heads, asked: Case): Promise<Record<string, Evidence[]>> {
  const [context, early] = [lab.context(asked, heads), lab.context(asked, first)];
  const once = await firstSearch(asked);
  const { passages } = await lab.find(asked, heads, ['search-again']);
  const picked = await pickPassages(passages, context);
  const sentences = await sentencesIn(picked, context.relevanceOf);
  const pruned = await pruneSentences(picked, context);
  const ordered = await orderSentences(picked, context);
  const compressed = await compressConcepts(pruned, context);
  const half = sentences.toSorted((a, b) => b.relevance - a.relevance).slice(0, Math.ceil(sentences.length / 2));
  return {
    'top 2 passages': once.slice(0, 2),
    'one search': await pruneSentences(await pickPassages(once, context), context),
    'RES-RAG': picked,
    'RES-RAG, warm-up alone': await pickPassages(passages, early),
    'top half of sentences': showing(picked, half),
    'KO-RAG': ordered,
    'KO-RAG, stage 1 alone': await orderSentences(picked, early),
    'top sentences, as long': bestSentences(picked, sentences, lengthOf(pruned)),
    EffComp: pruned,
    'EffComp, phase I alone': await pruneSentences(picked, early),
    'concept compression': compressed,
    'TF-IDF words, as many': otherWords(pruned, compressed, tfIdf(asked)),
    'random words, as many': otherWords(pruned, compressed, seededRandom(asked.question.length)),
  };
}

const COMPARISONS: [stage: string, way: string, baseline: string][] = [
  ['MASH, searching again', 'EffComp', 'one search'],
  ['', 'RES-RAG', 'top 2 passages'],
  ['', 'RES-RAG', 'RES-RAG, warm-up alone'],
  ['', 'KO-RAG', 'top half of sentences'],
  ['', 'KO-RAG', 'KO-RAG, stage 1 alone'],
  ['', 'KO-RAG', 'RES-RAG'],
  ['', 'EffComp', 'top sentences, as long'],
  ['', 'EffComp', 'EffComp, phase I alone'],
  ['', 'EffComp', 'RES-RAG'],
  ['', 'concept compression', 'TF-IDF words, as many'],
  ['', 'concept compression', 'random words, as many'],
  ['', 'concept compression', 'EffComp'],
];

export async function compareStages(lab: Lab, tutor: Tutor, heads: Heads, cases: Case[]): Promise<Row[]> {
  const first = { ...heads, ...JSON.parse(readFileSync(FIRST_PHASES_FILE, 'utf8')) };
  const results = await inTurn(cases, async (asked) => {
    const ways = Object.entries(await waysFor(lab, heads, first, asked));
    return Object.fromEntries(
      await inTurn(ways, async ([way, read]) => [way, await grade(tutor, asked, read)] as const),
    );
  });
  const of = (way: string) => results.flatMap((result) => result[way] ?? []);
  const isInput = (way: string, baseline: string): boolean =>
    baseline !== way && ['RES-RAG', 'EffComp'].includes(baseline);
  return COMPARISONS.map(([stage, way, baseline]) => ({
    stage: stage || way,
    against: isInput(way, baseline) ? 'switched off' : baseline,
    ...compared(of(way), of(baseline)),
  }));
}
