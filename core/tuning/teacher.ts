// The local model, as a teacher that gives way to the user's questions.

import { addonProblem } from '../engine/addon.ts';
import type { Engine } from '../engine/engine.ts';
import type { EngineSetup } from '../engine/types.ts';
import type { ModelChoice } from '../models/choice/choose-model.ts';
import { chooseModel, type Models } from '../models/choice/choose-model.ts';
import { SERVER } from '../models/choice/writer.ts';
import type { Encoders } from '../search/types.ts';
import type { Teacher } from './judge.ts';

export const LONGEST_REPLY = 48;

/** The setup that answers use, so that the model is loaded once. A server is never sent the library. */
export async function localSetup(models: Models, choice: ModelChoice): Promise<EngineSetup | undefined> {
  if (addonProblem()) return undefined;
  return (await chooseModel(models, choice.target === SERVER ? { target: 'starter', draft: 'none' } : choice)).setup;
}

/** Starts once no question is under way, and starts again if one comes meanwhile. */
export async function betweenQuestions<Result>(
  encoders: Pick<Encoders, 'released' | 'interruption'>,
  signal: AbortSignal | undefined,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  for (;;) {
    await encoders.released(signal);
    const stop = AbortSignal.any([encoders.interruption(), ...(signal ? [signal] : [])]);
    try {
      const result = await work(stop);
      if (!stop.aborted) return result;
    } catch (error) {
      if (!stop.aborted) throw error;
    }
    signal?.throwIfAborted();
  }
}

export function localTeacher(
  { engine, encoders }: { engine: Pick<Engine, 'generate' | 'score'>; encoders: Encoders },
  setup: EngineSetup,
  signal: AbortSignal,
): Teacher {
  return {
    id: setup.weights.target,
    reply: (prompt) =>
      betweenQuestions(encoders, signal, async (stop) => {
        const request = { setup, prompt, maxTokens: LONGEST_REPLY, sampling: { temperature: 0 } };
        const { text, stats } = await engine.generate(request, { signal: stop });
        return { text, promptTokens: stats.promptTokens };
      }),
    logChances: (prompt, reply) =>
      betweenQuestions(encoders, signal, async (stop) =>
        (await engine.score(setup, prompt, reply, { signal: stop })).map(({ logChance }) => logChance),
      ),
  };
}
