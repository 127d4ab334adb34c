// Which objective learns from which signal.
import { contrastive } from './objectives/contrastive.ts';
import { drawVerdicts, policy } from './objectives/policy.ts';
import { renyi } from './objectives/renyi.ts';
import { reweighted } from './objectives/reweighting.ts';
import type { Objective } from './trainer.ts';
import type { Recipe } from './types.ts';

/** It follows the table of objectives in docs/internals/benchmarks.md. */
export const DEFAULT_RECIPE: Recipe = { passages: 'contrastive', answers: 'contrastive', verdicts: 'none' };

export const FROM_PASSAGES: Record<Recipe['passages'], Objective> = {
  contrastive: contrastive(({ helpful }) => helpful),
  reweighting: contrastive(({ helpful }) => helpful, reweighted()),
};

export const FROM_ANSWERS: Record<Recipe['answers'], Objective> = {
  contrastive: contrastive(({ guide }) => [...(guide?.keys() ?? [])].slice(0, 1)),
  renyi: renyi(),
};

export const FROM_VERDICTS: Record<Exclude<Recipe['verdicts'], 'none'>, Objective> = {
  contrastive: contrastive(async (lesson, step) =>
    [...(await drawVerdicts(lesson, step))].flatMap(([id, isRelevant]) => (isRelevant ? id : [])),
  ),
  policy,
};

/** Verdicts come last, as the policy gradient needs a good start. */
export function phasesOf({ passages, answers, verdicts }: Recipe): Objective[][] {
  const supervised = [FROM_PASSAGES[passages], FROM_ANSWERS[answers]];
  return verdicts === 'none' ? [supervised] : [supervised, [FROM_VERDICTS[verdicts]]];
}
