// The two heads of one-model search. Both work untrained, and neither touches a passage's stored vector.
import { type Features, type Head, scoreOf } from '../../learning/head.ts';
import { dot, mean, toUnit } from '../../learning/maths.ts';

export interface Heads {
  /** For each dimension of a question's vector: the change of its scale, and then, for all, a shift. Empty untrained. */
  retrieval: number[];
  rerank: Head;
}

export const UNTRAINED: Heads = { retrieval: [], rerank: { match: 20, 'close match': 20 } };

/** About a sentence. */
const WINDOW = 32;
/** What the cross-encoder gives unrelated text, so that the rules for declining and selecting hold for both. */
const UNRELATED_LOGIT = -10;

export function scaledAndShifted(retrieval: ArrayLike<number>, question: Float32Array): Float32Array {
  return question.map((value, at) => value * (1 + (retrieval[at] ?? 0)) + (retrieval[question.length + at] ?? 0));
}

export const questionKey = ({ retrieval }: Heads, question: Float32Array): Float32Array =>
  toUnit(scaledAndShifted(retrieval, question));

/** How well each token of the question is matched by some token of the passage. All states are standardised. */
export function matchFeatures(question: Float32Array[], passage: Float32Array[]): Features {
  const cosines = question.map((asked) => passage.map((state) => dot(asked, state)));
  const bestWithin = (start: number, end?: number): number[] =>
    cosines.map((row) => Math.max(0, ...row.slice(start, end)));
  const starts = passage.flatMap((_, at) => (at % (WINDOW / 2) === 0 ? at : []));
  const best = bestWithin(0).sort((a, b) => a - b);
  return {
    match: mean(best),
    'close match': Math.max(0, ...starts.map((start) => mean(bestWithin(start, start + WINDOW)))),
    'weakest match': mean(best.slice(0, Math.ceil(best.length / 3))),
  };
}

/** `unrelated` holds the features of texts that have nothing to do with each other. */
export function relevanceOf({ rerank }: Heads, features: Features, unrelated: Features): number {
  return UNRELATED_LOGIT + scoreOf(rerank, features) - scoreOf(rerank, unrelated);
}
