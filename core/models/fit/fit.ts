// From the planner's plans to what a list of models shows.

import { toFailure } from '../../base/errors.ts';
import type { Machine } from '../../engine/planning/machine.ts';
import { total } from '../../engine/planning/memory.ts';
import { plan } from '../../engine/planning/planner.ts';
import type { ModelShape } from '../../engine/planning/shape.ts';
import type { Plan } from '../../engine/planning/types.ts';
import { type CatalogueEntry, RANKED } from '../catalogue.ts';
import type { ModelFit, ModelPair } from '../types.ts';

/** A little faster than people read, and as long as they wait for an answer to begin. */
const COMFORTABLE = { tokensPerSecond: 8, firstTokenMs: 20_000 };
const ABOUT_AS_QUICK = 1.25;
const ANSWER_TOKENS = 150;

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

/** The best model that stays in memory and is quick enough, or else the lightest, if that runs at all. */
export function recommend(fits: Record<string, ModelFit>, refused: string[] = []): ModelPair | undefined {
  const ranked = RANKED.flatMap((entry) => {
    const fit = fits[entry.id];
    return fit && fit.home !== 'none' ? [{ entry, fit }] : [];
  });
  const served = ranked.filter(({ entry }) => !refused.includes(entry.id));
  const lightest = ranked.at(-1);
  const best = served.find(({ fit }) => isQuickEnough(fit, lightest?.fit)) ?? lightest;
  return best && pairOf(best.entry, best.fit);
}

/** The draft comes along only where the planner wants it. */
export function pairOf({ id, draft }: CatalogueEntry, fit?: ModelFit): ModelPair {
  return { target: id, draft: fit?.tokensPerSecondWithDraft ? draft : undefined };
}

const staysInMemory = ({ home }: ModelFit): boolean => home !== 'streamed' && home !== 'none';

/** Comfortable to use, or else about as quick as the `lightest` model, which is then no way out. */
export function isQuickEnough(fit: ModelFit, lightest = fit): boolean {
  const isComfortable =
    speedOf(fit) >= COMFORTABLE.tokensPerSecond && (fit.firstTokenMs ?? 0) <= COMFORTABLE.firstTokenMs;
  return staysInMemory(fit) && (isComfortable || answerMs(fit) <= ABOUT_AS_QUICK * answerMs(lightest));
}

const speedOf = (fit: ModelFit): number => fit.tokensPerSecondWithDraft ?? fit.tokensPerSecond ?? 0;
const answerMs = (fit: ModelFit): number => (fit.firstTokenMs ?? 0) + (1000 * ANSWER_TOKENS) / speedOf(fit);
