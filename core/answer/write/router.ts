// Learning to defer, after "Optimal Query Allocation in Extractive QA with LLMs": before anyone answers, a router
// picks the cheapest who is likely to be right.
import { logChanceOfPick } from '../../learning/choices.ts';
import { evidenceFeatures } from '../../learning/features.ts';
import {
  addScaled,
  type Features,
  fitHead,
  type Head,
  prefixed,
  type Sloped,
  scoresOf,
  zero,
} from '../../learning/head.ts';
import { argmax } from '../../learning/maths.ts';
import { excerptOf, shownText } from '../gather/excerpts.ts';
import type { Heads } from '../stages/heads.ts';
import type { Respondent } from '../stages/types.ts';
import type { Evidence } from '../types.ts';

export const RESPONDENTS: Respondent[] = ['reader', 'draft', 'target'];
/** In errors: what the time of one answer by the target is worth. */
export const PRICE = 0.2;

export interface Outcome {
  features: Features;
  errors: Record<Respondent, number>;
}

/** An answerer without one is not at hand. */
export type Prices = Partial<Record<Respondent, number>>;

export function routeFeatures(question: string, passages: Evidence[]): Features {
  const ranked = passages.map(excerptOf).sort((a, b) => b.relevance - a.relevance);
  return {
    ...evidenceFeatures(question, ranked),
    several: Number(passages.length > 1),
    length: passages.map(shownText).join('').length / 500,
    asksNumber: Number(/\b(?:when|year|how (?:many|much|long))\b/i.test(question)),
    asksName: Number(/\b(?:who|where|name)\b/i.test(question)),
  };
}

/** Cross-entropy, with each answerer weighted by how much cheaper it was than the dearest. */
export function deferralLoss(scores: number[], costs: number[]): Sloped {
  const loss = zero(scores.length);
  const dearest = Math.max(...costs);
  for (const [at, cost] of costs.entries())
    addScaled(loss, logChanceOfPick(scores, [...scores.keys()], at), cost - dearest);
  return loss;
}

const atHand = (prices: Prices): Respondent[] => RESPONDENTS.filter((name) => prices[name] !== undefined);
const itemsFor = (features: Features, prices: Prices): Features[] =>
  atHand(prices).map((name) => prefixed(name, features));

export function fitRouter(outcomes: Outcome[], prices: Prices): Head {
  const examples = outcomes.map(({ features, errors }) => {
    const costs = atHand(prices).map((name) => errors[name] + (prices[name] as number));
    return { items: itemsFor(features, prices), loss: (scores: number[]) => deferralLoss(scores, costs) };
  });
  return fitHead(examples, { steps: 60, rate: 0.1, ridge: 0.01 });
}

export function route(head: Head, features: Features, prices: Prices): Respondent {
  return atHand(prices)[argmax(scoresOf(head, itemsFor(features, prices)))] as Respondent;
}

export function storedOutcomes({ features: names, rows }: Heads['routes']): Outcome[] {
  return rows.map((row) => {
    const values = row.split(' ').map(Number);
    const [reader = 0, draft = 0, target = 0] = values.slice(names.length);
    return {
      features: Object.fromEntries(names.map((name, at) => [name, values[at] ?? 0])),
      errors: { reader, draft, target },
    };
  });
}
