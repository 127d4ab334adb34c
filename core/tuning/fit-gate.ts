// Fits the abstention gate, and scores a confidence by how well it sorts good searches from bad.

import { SCORES_READ, scoreFeatures } from '../answer/gather/gate.ts';
import type { Gate } from '../answer/stages/heads.ts';
import type { Caution } from '../answer/stages/types.ts';
import { type Head, scoreOf } from '../learning/head.ts';
import { dot, mean } from '../learning/maths.ts';

export interface Ranking {
  scores: number[];
  /** Its average precision, which is 0 where nothing relevant was found. */
  quality: number;
  isAnswerable: boolean;
}

/** The share of answerable questions that each caution declines. */
const DECLINED: Record<Caution, number> = { low: 0.005, normal: 0.02, high: 0.08 };
const RIDGE = 0.1;
const FOLDS = 5;
const FEWEST_FOR_A_HEAD = 50;

export const PLAIN_CONFIDENCES = {
  best: (scores: number[]): number => Math.max(...scores),
  spread: (scores: number[]): number => Math.sqrt(mean(scores.map((score) => (score - mean(scores)) ** 2))),
  gap(scores: number[]): number {
    const [first = 0, second = first] = scores.toSorted((a, b) => b - a);
    return first - second;
  },
};

export function averagePrecision(isRelevant: boolean[]): number {
  const ranks = isRelevant.flatMap((is, at) => (is ? at + 1 : []));
  return mean(ranks.map((rank, found) => (found + 1) / rank));
}

/** By Gauss-Jordan elimination, which needs no pivoting on a positive definite matrix. */
export function ridge(rows: number[][], targets: number[]): { weights: number[]; bias: number } {
  const columns = [...(rows[0] ?? []).map((_, at) => rows.map((row) => row[at] as number)), targets];
  const centres = columns.map(mean);
  const centred = columns.map((column, at) => column.map((value) => value - (centres[at] as number)));
  let system = centred
    .slice(0, -1)
    .map((a, row) => centred.map((b, column) => dot(a, b) + (row === column ? RIDGE : 0)));
  for (const at of system.keys()) {
    const pivot = (system[at] as number[]).map((value, _, row) => value / (row[at] as number));
    system = system.map((row, index) =>
      index === at ? pivot : row.map((value, column) => value - (row[at] as number) * (pivot[column] as number)),
    );
  }
  const weights = system.map((row) => row.at(-1) as number);
  return { weights, bias: mean(targets) - dot(weights, centres) };
}

/** The mean quality of what is kept, as ever more of the least confident are dropped. */
export function areaKept(qualities: number[], confidences: number[]): number {
  const order = [...qualities.keys()].sort((a, b) => (confidences[a] as number) - (confidences[b] as number));
  const kept = order.map((_, dropped) => mean(order.slice(dropped).map((at) => qualities[at] as number)));
  return kept.slice(1).reduce((sum, value, at) => sum + (value + (kept[at] as number)) / 2, 0) / qualities.length;
}

/** 0 for chance and 1 for an oracle. Nothing where all are equally good. */
export function normalisedArea(qualities: number[], confidences: number[]): number | undefined {
  if (qualities.every((quality) => quality === qualities[0])) return undefined;
  const chance = (mean(qualities) * (qualities.length - 1)) / qualities.length;
  return (areaKept(qualities, confidences) - chance) / (areaKept(qualities, qualities) - chance);
}

export function fitConfidence(rankings: Ranking[]): Head {
  const sorted = rankings.map(({ scores }) => scores.toSorted((a, b) => b - a));
  const { weights, bias } = ridge(
    sorted,
    rankings.map(({ quality }) => quality),
  );
  return { bias, ...Object.fromEntries(weights.map((weight, rank) => [`score ${rank + 1}`, weight])) };
}

function thresholdsFor(rankings: Ranking[], confidences: number[]): Gate['thresholds'] {
  const sorted = confidences.filter((_, at) => rankings[at]?.isAnswerable).sort((a, b) => a - b);
  const at = (caution: Caution): number => sorted[Math.floor(DECLINED[caution] * sorted.length)] as number;
  return { low: at('low'), normal: at('normal'), high: at('high') };
}

/** The head is used only if it beats the best score alone on questions that it was not fitted to. */
export function fitGate(rankings: Ranking[]): Gate {
  const bestOf = (some: Ranking[]): number[] => some.map(({ scores }) => PLAIN_CONFIDENCES.best(scores));
  const bestThresholds = thresholdsFor(rankings, bestOf(rankings));
  const plain = { thresholds: bestThresholds, bestThresholds };
  const full = rankings.filter(({ scores }) => scores.length === SCORES_READ);
  if (full.length < FEWEST_FOR_A_HEAD) return plain;
  const heads = Array.from({ length: FOLDS }, (_, fold) => fitConfidence(full.filter((_, at) => at % FOLDS !== fold)));
  const unseen = full.map(({ scores }, at) => scoreOf(heads[at % FOLDS] as Head, scoreFeatures(scores)));
  const area = (confidences: number[]): number =>
    normalisedArea(
      full.map(({ quality }) => quality),
      confidences,
    ) ?? 0;
  return area(unseen) > area(bestOf(full))
    ? { head: fitConfidence(full), thresholds: thresholdsFor(full, unseen), bestThresholds }
    : plain;
}
