// VOD (Liévin et al.): only the answer is known, so search learns to favour the passages that make it likely.
import { negated } from '../../learning/choices.ts';
import type { Sloped } from '../../learning/head.ts';
import { dot, logSumExp, softmax } from '../../learning/maths.ts';
import type { Random } from '../../learning/random.ts';
import { type Objective, overLogits } from '../trainer.ts';

/** A sampled passage. */
export interface Drawn {
  weight: number;
  guide: number;
  /** The reader's log chance of the answer. */
  read: number;
}

const SAMPLE = 8;
const KEYWORD_TEMPERATURE = 5;
/** The share of training in which it moves from imitating the guide to trusting the reader. */
const FIRST_ROUND = 1 / 3;

/** A short answer's words weigh more. `lengthRatio` is the question's length over the answer's. */
export function guideScore(meaning: number, byQuestion: number, byAnswer: number, lengthRatio: number): number {
  const beta = 1 + 0.5 * Math.max(0, Math.log(lengthRatio));
  return meaning + (byQuestion + beta * byAnswer) / KEYWORD_TEMPERATURE;
}

export const alphaAt = (progress: number): number => (1 + Math.cos(Math.PI * Math.min(1, progress / FIRST_ROUND))) / 2;

/** Priority sampling, without replacement. A sum under these weights estimates one under the chances without bias. */
export function prioritySample(chances: number[], count: number, random: Random): { at: number; weight: number }[] {
  const keyed = chances.map((chance, at) => ({ at, chance, key: chance / random() })).sort((a, b) => b.key - a.key);
  const threshold = keyed[count]?.key ?? 0;
  return keyed.slice(0, count).map(({ at, chance }) => ({ at, weight: Math.max(chance, threshold) }));
}

/** The estimate of the Rényi bound on the answer's log chance, with its slopes by the retriever's logits. */
export function renyiBound(logits: number[], sample: Drawn[], alpha: number): Sloped {
  const total = sample.reduce((sum, { weight }) => sum + weight, 0);
  const shares = sample.map(({ weight }) => weight / total);
  const ratios = sample.map(({ guide }, at) => (logits[at] as number) - guide);
  const weighted = (logs: number[]): number[] => logs.map((value, at) => value + Math.log(shares[at] as number));
  const normaliser = logSumExp(weighted(ratios));
  const terms = sample.map(({ read }, at) => read + (ratios[at] as number) - normaliser);
  const tempered = weighted(terms.map((term) => (1 - alpha) * term));
  const [wanted, present] = [softmax(tempered), softmax(weighted(ratios))];
  return {
    value: alpha === 1 ? dot(shares, terms) : logSumExp(tempered) / (1 - alpha),
    slopes: Array.from(wanted, (chance, at) => chance - (present[at] as number)),
  };
}

export function renyi(alphaOf = alphaAt): Objective {
  return async ({ guide, read }, { progress, random }) => {
    if (!guide) return undefined;
    const alpha = alphaOf(progress);
    const [ids, scores] = [[...guide.keys()], [...guide.values()]];
    const sample: (Drawn & { id: number })[] = [];
    for (const { at, weight } of prioritySample([...softmax(scores)], SAMPLE, random)) {
      const id = ids[at] as number;
      // At 1, the slopes do not depend on the reader.
      const verdict = alpha === 1 ? 0 : await read(id);
      if (verdict !== undefined) sample.push({ id, weight, guide: scores[at] as number, read: verdict });
    }
    if (sample.length < 2) return undefined;
    const passages = sample.map(({ id }) => id);
    return overLogits(passages, (logits) => negated(renyiBound(logits, sample, alpha)));
  };
}
