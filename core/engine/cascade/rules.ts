// The rules of speculative cascades (Narasimhan et al., 2025): where the draft's word may stand for the target's.
import { argmax } from '../../learning/maths.ts';
import type { CascadeRule } from '../types.ts';

/** One model at one position. */
export interface Opinion {
  /** Without temperature or truncation. The rules read these. */
  beliefs: Float64Array;
  /** What it would really be sampled from. */
  chances: Float64Array;
}

export interface Blend {
  chances: Float64Array;
  /** The share of the draft's chances that went to the target. */
  deferred: number;
}

const most = ({ beliefs }: Opinion): number => beliefs[argmax(beliefs)] as number;
const entropy = ({ beliefs }: Opinion): number => beliefs.reduce((sum, p) => (p > 0 ? sum - p * Math.log(p) : sum), 0);

export const totalVariation = (a: Float64Array, b: Float64Array): number =>
  a.reduce((sum, chance, token) => sum + Math.max(0, chance - (b[token] as number)), 0);

/** Says for each token whether the target decides in its place. A rule for a whole position says the same of all. */
type Rule = (q: Opinion, p: Opinion, alpha: number) => boolean | ((token: number) => boolean);

const below =
  ({ beliefs }: Opinion, least: number) =>
  (token: number) =>
    (beliefs[token] as number) < least;

const RULES: Record<CascadeRule, Rule> = {
  chow: (q, _, alpha) => most(q) < 1 - alpha,
  diff: (q, p, alpha) => most(q) < most(p) - alpha,
  opt: (q, p, alpha) => most(q) < most(p) - alpha * totalVariation(p.chances, q.chances),
  'chow-log': (q, _, alpha) => entropy(q) > alpha,
  'diff-log': (q, p, alpha) => entropy(p) < entropy(q) - alpha,
  'opt-log': (q, p, alpha) => entropy(p) < entropy(q) - alpha * totalVariation(p.chances, q.chances),
  v1: (q, p, alpha) => below(q, most(p) - alpha),
  v2: (_, p, alpha) => below(p, most(p) - alpha),
  v3: (_, p, alpha) => below(p, (1 - alpha) * most(p)),
};

export const CASCADE_RULES = Object.keys(RULES) as CascadeRule[];

export function blend(rule: CascadeRule, alpha: number, q: Opinion, p: Opinion): Blend {
  const defers = RULES[rule](q, p, alpha);
  if (typeof defers === 'boolean') return { chances: (defers ? p : q).chances, deferred: Number(defers) };
  const chances = q.chances.slice();
  let deferred = 0;
  for (let token = 0; token < chances.length; token++) {
    if (chances[token] === 0 || !defers(token)) continue;
    deferred += chances[token] as number;
    chances[token] = 0;
  }
  for (let token = 0; token < chances.length; token++)
    (chances[token] as number) += deferred * (p.chances[token] as number);
  return { chances, deferred };
}
