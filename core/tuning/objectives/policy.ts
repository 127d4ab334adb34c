// PG-Ret: each passage is a yes or no, and only the mistakes of the present top k earn a reward.
import type { Sloped } from '../../learning/head.ts';
import { dot, softmax } from '../../learning/maths.ts';
import { draw, type Random } from '../../learning/random.ts';
import { best, fuse } from '../../search/fusion.ts';
import { type Lesson, type Objective, type Step, TEMPERATURE } from '../trainer.ts';

/** As many as a chat model reads. */
const TOP = 5;
const DRAWS = 4;
const RATE = 0.1;
/** From each of meaning and keywords, which bounds the judge's work for a question at twenty passages. */
const JUDGED = 10;
const SOURCE_SHARES = Float64Array.of(0.5, 0.3, 0.2);
/** Between these logits the reranker is unsure. */
const [IRRELEVANT, RELEVANT] = [-2, 2];

export function baseReward(isRelevant: boolean, isInTop: boolean): number {
  return Number(isRelevant) - Number(isInTop);
}

/** Less the expected reward, (2p - 1) R with p = (1 + cosine) / 2. Its gradient is that of REINFORCE, unsampled. */
export function policyLoss(cosines: number[], rewards: number[]): Sloped {
  return { value: -dot(cosines, rewards), slopes: rewards.map((reward) => -reward) };
}

/** From the adapter's own ranking, from the keywords' to explore, or from the user's verdicts so as to keep those. */
export function drawPassage(lesson: Lesson, cosineOf: Step['cosineOf'], random: Random): number | undefined {
  const anyOf = (ids: number[]): number | undefined => ids[Math.floor(random() * ids.length)];
  const source = draw(SOURCE_SHARES, random);
  if (source === 1) return anyOf([...best(lesson.keyword, JUDGED).keys()]);
  if (source === 2) return anyOf([...lesson.helpful, ...lesson.unhelpful]);
  const untuned = new Map(lesson.pool.map((id) => [id, dot(lesson.vector, lesson.vectorOf(id))]));
  const nearest = [...best(untuned, JUDGED).keys()];
  return nearest[draw(softmax(nearest.map(cosineOf), TEMPERATURE), random)];
}

/** The user's word comes first. A passage on which the judge fails, or is unsure, is left out. */
export async function drawVerdicts(lesson: Lesson, { cosineOf, random }: Step): Promise<Map<number, boolean>> {
  const verdicts = new Map<number, boolean>();
  for (let drawn = 0; drawn < DRAWS; drawn++) {
    const id = drawPassage(lesson, cosineOf, random);
    if (id === undefined) continue;
    const isKnown = lesson.helpful.includes(id) || lesson.unhelpful.includes(id);
    const logit = isKnown ? undefined : await lesson.judge(id);
    if (isKnown) verdicts.set(id, lesson.helpful.includes(id));
    else if (logit !== undefined && (logit <= IRRELEVANT || logit >= RELEVANT)) verdicts.set(id, logit > 0);
  }
  return verdicts;
}

export const policy: Objective = async (lesson, step) => {
  const verdicts = await drawVerdicts(lesson, step);
  const ranking = fuse(lesson.keyword, new Map(lesson.pool.map((id) => [id, step.cosineOf(id)])));
  const top = new Map(ranking.slice(0, TOP));
  const rewards = [...verdicts].map(([id, isRelevant]) => baseReward(isRelevant, top.has(id)));
  return { passages: [...verdicts.keys()], rate: RATE, loss: (cosines) => policyLoss(cosines, rewards) };
};
