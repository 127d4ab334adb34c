// After "Concept than Document": of the shown sentences, only the spans that were hard to predict stay.
// By default a concept is a word or a name, and its score is its surprisal to a small language model.
import { mean } from '../../../learning/maths.ts';
import type { Span } from '../../../text/sentences.ts';
import { isFunctionWord } from '../../../text/words.ts';
import type { EvidenceStage, Surprise } from '../../stages/stage.ts';
import type { Evidence } from '../../types.ts';
import { spansOf, staysWhole } from '../excerpts.ts';
import { importedConcepts } from './graphs.ts';
import { NEGATION, wordsIn } from './word-spans.ts';

export interface Concept extends Span {
  /** Negations, numbers, dates and names are never dropped. */
  isVital: boolean;
  /** The surprisal of each of its tokens, where a parser gave it. */
  nats?: number[];
}

const ALPHA = 0.3;

export function conceptsOf(text: string): Concept[] {
  return wordsIn(text).flatMap(({ word, start, end }, at, all) => {
    if (isFunctionWord(word) && !NEGATION.test(word)) return [];
    const isUnit = /\d$/.test(all[at - 1]?.word ?? '');
    return { start, end, isVital: isUnit || NEGATION.test(word) || /\d|^\p{Lu}/u.test(word) };
  });
}

/** The paper takes the mean of 1/p, in which one rare token swamps the rest. */
export function conceptScore(nats: number[], form: 'log' | 'inverse' = 'log'): number {
  return mean(form === 'log' ? nats : nats.map(Math.exp));
}

/** The two-sided tail of Student's t, by the finite series that whole degrees of freedom allow. */
export function tailChance(t: number, freedom: number): number {
  const angle = Math.atan(Math.abs(t) / Math.sqrt(freedom));
  const isOdd = freedom % 2 === 1;
  let sum = 0;
  for (let power = Number(isOdd), term = isOdd ? Math.cos(angle) : 1; power < freedom - 1; power += 2) {
    sum += term;
    term *= (Math.cos(angle) ** 2 * (power + 1)) / (power + 2);
  }
  return 1 - (isOdd ? (2 / Math.PI) * (angle + Math.sin(angle) * sum) : Math.sin(angle) * sum);
}

/** Nothing where the scores are too few or all alike. The paper's formula is `twoSided`, and also keeps the dullest. */
export function standsOut(scores: number[], { alpha = ALPHA, twoSided = false } = {}): boolean[] | undefined {
  const centre = mean(scores);
  const spread = Math.sqrt(scores.reduce((sum, score) => sum + (score - centre) ** 2, 0) / (scores.length - 1));
  if (scores.length < 3 || spread <= 1e-12 * Math.abs(centre)) return undefined;
  return scores.map((score) => {
    const t = (score - centre) / (spread / Math.sqrt(scores.length));
    return (twoSided || t > 0) && tailChance(t, scores.length - 1) < alpha;
  });
}

export function showingConcepts(passage: Evidence, concepts: Span[]): Evidence {
  const isShown = ({ start, end }: Span): boolean =>
    spansOf(passage).some((span) => span.start <= start && end <= span.end);
  const shown = concepts.filter(isShown).map(({ start, end }) => ({ start, end }));
  return shown.length > 0 ? { ...passage, shown } : passage;
}

const natsWithin = ({ start, end }: Span, tokens: Surprise[]): number[] =>
  tokens.filter((token) => token.start < end && start < token.end).map(({ nats }) => nats);

export const compressConcepts: EvidenceStage = async (passages, { db, surpriseAt, remark }) => {
  const compressed: Evidence[] = [];
  for (const passage of passages) {
    if (staysWhole(passage)) {
      compressed.push(passage);
      continue;
    }
    const graphs = importedConcepts(db, passage.chunkId);
    const hasGraph = ({ start }: Span): boolean => graphs.some((graph) => graph.start <= start && start < graph.end);
    const concepts = [
      ...conceptsOf(passage.text).filter((word) => !hasGraph(word)),
      ...graphs.flatMap((graph) => graph.concepts),
    ];
    concepts.sort((a, b) => a.start - b.start);
    const needsModel = concepts.some(({ nats }) => !nats);
    if (graphs.length > 0)
      remark(`Concepts are from your AMR graphs${needsModel ? ', scored by word surprisal' : ''}.`);
    const tokens = needsModel ? await surpriseAt(passage.text) : [];
    const isTelling = standsOut(concepts.map((concept) => conceptScore(concept.nats ?? natsWithin(concept, tokens))));
    compressed.push(
      isTelling
        ? showingConcepts(
            passage,
            concepts.filter(({ isVital }, at) => isVital || isTelling[at]),
          )
        : passage,
    );
  }
  return compressed;
};
