// Holds a tuning against questions that it has not seen.
import { hash } from 'node:crypto';
import { bestScores, gateDeclines } from '../answer/gather/gate.ts';
import type { Gate } from '../answer/stages/heads.ts';
import { ndcg } from '../learning/grading.ts';
import { mean } from '../learning/maths.ts';
import type { Hit } from '../search/types.ts';
import { isForeign } from '../text/language.ts';
import { averagePrecision, fitGate } from './fit-gate.ts';
import { questionKey, type Signal } from './signals.ts';
import type { TuningReport } from './types.ts';

export interface Outcome {
  signal: Signal;
  before: Hit[];
  after: Hit[];
}

const HELD_OUT_SHARE = 0.25;
/** Each costs a reranked search. */
const MOST_HELD_OUT = 150;
/** A gain counts from this size, and from so many standard errors. Below that, a loss is about as likely. */
const [LEAST_GAIN, MARGIN] = [0.01, 1.65];
const READ = 5;
const FEWEST_FOR_A_GATE = 30;
/** Twice what the gate means to decline of answerable questions. */
const TOLERATED_DECLINES = 0.04;

/** By a hash of the question, so that no earlier trial has been trained on these. */
export function heldOut(signals: Signal[], seed: number): Signal[] {
  const place = ({ question }: Signal): number =>
    hash('sha256', `${seed} ${questionKey(question)}`, 'buffer').readUInt32BE() / 2 ** 32;
  const eligible = signals.filter((signal) => signal.helpful.length > 0 && place(signal) < HELD_OUT_SHARE);
  return eligible.sort((a, b) => place(a) - place(b)).slice(0, MOST_HELD_OUT);
}

export function compare(outcomes: Outcome[]): Pick<TuningReport, 'before' | 'after' | 'kept' | 'fixed' | 'broken'> {
  const ids = (hits: Hit[]): number[] => hits.map(({ chunkId }) => chunkId);
  const scores = (when: 'before' | 'after'): number[] =>
    outcomes.map((outcome) => ndcg(ids(outcome[when]), outcome.signal.helpful));
  const [before, after] = [scores('before'), scores('after')];
  const gains = after.map((score, at) => score - (before[at] as number));
  const gain = mean(gains);
  const error = Math.sqrt(mean(gains.map((each) => (each - gain) ** 2)) / Math.max(1, gains.length - 1));
  const isRead = (hits: Hit[], { helpful }: Signal): boolean =>
    ids(hits.slice(0, READ)).some((id) => helpful.includes(id));
  const moved = (from: 'before' | 'after', to: 'before' | 'after'): number =>
    outcomes.filter((outcome) => !isRead(outcome[from], outcome.signal) && isRead(outcome[to], outcome.signal)).length;
  return {
    before: mean(before),
    after: mean(after),
    kept: gain > Math.max(LEAST_GAIN, MARGIN * error),
    fixed: moved('before', 'after'),
    broken: moved('after', 'before'),
  };
}

/**
 * Questions with a known passage are easier than most, so they can show only that the gate is too strict.
 * It is refitted if it declines too many of those whose passage was found.
 */
export function refitGate(
  present: Gate,
  searches: { signal: Signal; hits: Hit[] }[],
): { gate: Gate; declined: number } | undefined {
  const judged = searches
    .filter(({ signal, hits }) => hits[0]?.relevance !== undefined && !isForeign(signal.question))
    .map(({ signal, hits }) => {
      const quality = averagePrecision(hits.map(({ chunkId }) => signal.helpful.includes(chunkId)));
      return { question: signal.question, hits, scores: bestScores(hits), quality, isAnswerable: quality > 0 };
    });
  const found = judged.filter(({ isAnswerable }) => isAnswerable);
  if (found.length < FEWEST_FOR_A_GATE) return undefined;
  const declinedBy = (gate: Gate): number =>
    mean(found.map(({ question, hits }) => Number(gateDeclines(gate, question, hits, 'normal'))));
  const [gate, declined] = [fitGate(judged), declinedBy(present)];
  return declined > Math.max(TOLERATED_DECLINES, declinedBy(gate)) ? { gate, declined } : undefined;
}
