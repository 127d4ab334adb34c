// After "Towards Trustworthy Reranking": the pattern of the reranker's scores tells whether a search has failed.
import { type Features, scoreOf } from '../../learning/head.ts';
import { matchesInMeaning } from '../../search/fusion.ts';
import { coverage, terms } from '../../text/words.ts';
import type { Gate } from '../stages/heads.ts';
import type { Caution } from '../stages/types.ts';
import type { Evidence } from '../types.ts';
import { excerptOf, staysWhole } from './excerpts.ts';
import { withHeader } from './tables.ts';

export const SCORES_READ = 10;

export const bestScores = (passages: Evidence[]): number[] =>
  passages
    .map((passage) => excerptOf(passage).relevance)
    .sort((a, b) => b - a)
    .slice(0, SCORES_READ);

export function scoreFeatures(scores: number[]): Features {
  const sorted = scores.toSorted((a, b) => b - a);
  return { bias: 1, ...Object.fromEntries(sorted.map((score, rank) => [`score ${rank + 1}`, score])) };
}

export function isConfident({ head, thresholds, bestThresholds }: Gate, scores: number[], caution: Caution): boolean {
  if (head && scores.length >= SCORES_READ) return scoreOf(head, scoreFeatures(scores)) > thresholds[caution];
  return Math.max(...scores) > bestThresholds[caution];
}

/** The reranker was trained on prose and on full questions, and scores tables, code and bare keywords low. */
function isMisjudged(question: string, passage: Evidence): boolean {
  const covered = coverage(terms(question), terms(`${passage.name} ${withHeader(passage)}`));
  return matchesInMeaning(passage) || covered === 1 || (covered >= 0.5 && staysWhole(passage));
}

export function gateDeclines(gate: Gate, question: string, passages: Evidence[], caution: Caution): boolean {
  return (
    !isConfident(gate, bestScores(passages), caution) && !passages.some((passage) => isMisjudged(question, passage))
  );
}
