// From the planner's plans to what a list of models shows.
import type { Machine } from '../../engine/planning/machine.ts';
import { total } from '../../engine/planning/memory.ts';
import { plan } from '../../engine/planning/planner.ts';
import type { ModelShape } from '../../engine/planning/shape.ts';
import type { Plan } from '../../engine/planning/types.ts';
import { toFailure } from '../../errors.ts';
import { CATALOGUE } from '../catalogue.ts';
import type { ModelFit, ModelPair } from '../types.ts';

/** A little faster than people read, and as long as they wait for an answer to begin. */
const COMFORTABLE = { tokensPerSecond: 8, firstTokenMs: 20_000 };

/** A machine whose disk is infinitely fast has not had it timed, so no speed is given for what streams. */
export function fitOf(machine: Machine, target: ModelShape, draft?: ModelShape): ModelFit {
  const request = { target, machine, lookup: true, wishes: {}, repacked: false };
  try {
    const alone = plan(request);
    const home = homeOf(alone);
    if (home === 'streamed' && !Number.isFinite(machine.diskBytesPerSecond)) return { home };
    const paired = draft && plan({ ...request, draft, draftIfFaster: true });
    const helps = paired?.draft && homeOf(paired) === home;
    return {
      home,
      tokensPerSecond: alone.expectedTokensPerSecond,
      firstTokenMs: alone.expectedFirstTokenMs,
      tokensPerSecondWithDraft: helps ? paired.expectedTokensPerSecond : undefined,
    };
  } catch (error) {
    if (toFailure(error).code === 'out-of-memory') return { home: 'none' };
    throw error;
  }
}

function homeOf({ device, layers, memory, expertCacheBytes }: Plan): ModelFit['home'] {
  if (total(memory, 'disk') > 0) return 'streamed';
  if (device === 'cpu') return 'ram';
  return expertCacheBytes === undefined && layers.every(({ home }) => home === 'gpu') ? 'gpu' : 'split';
}

/** The best model that stays in memory and is comfortable to use, or else the smallest, if that runs at all. */
export function recommend(fits: Record<string, ModelFit>): ModelPair | undefined {
  const ranked = CATALOGUE.flatMap(({ id, rank, draft }) => {
    const fit = fits[id];
    return rank && fit && fit.home !== 'none' ? [{ id, rank, draft, fit }] : [];
  }).sort((a, b) => a.rank - b.rank);
  const best = ranked.findLast(({ fit }) => isComfortable(fit)) ?? ranked[0];
  return best && { target: best.id, draft: best.fit.tokensPerSecondWithDraft ? best.draft : undefined };
}

function isComfortable({ home, tokensPerSecond = 0, tokensPerSecondWithDraft, firstTokenMs = 0 }: ModelFit): boolean {
  const speed = tokensPerSecondWithDraft ?? tokensPerSecond;
  return home !== 'streamed' && speed >= COMFORTABLE.tokensPerSecond && firstTokenMs <= COMFORTABLE.firstTokenMs;
}
