// The engine's process. `Engine` sends one call at a time that runs a model, and starts another process for other weights.

import { CarrelError, toFailure } from '../base/errors.ts';
import type { Call } from '../base/worker/protocol.ts';
import { serve } from '../base/worker/serve.ts';
import { runtime } from './llama/runtime.ts';
import { buildSideFile, prepare, withNothingToRepack } from './prepare.ts';
import { Reader } from './reader.ts';
import { Session } from './session.ts';
import type { Effort } from './skipping/calibrate.ts';
import type {
  EngineEvent,
  EngineSetup,
  GenerateRequest,
  Generation,
  Hardware,
  LoadEvent,
  LoadedModel,
  Plan,
  Prompt,
  ReadAhead,
  ReadSpan,
} from './types.ts';

/** Waking the host for every token would take a core from a fast model. */
const EVENT_INTERVAL_MS = 50;

let session: Session | undefined;
let reader: { path: string; model: Reader } | undefined;

function unload(): void {
  session?.close();
  session = undefined;
}

function loaded(): Session {
  if (!session) throw new CarrelError('crashed', 'The engine stopped unexpectedly.');
  return session;
}

async function generate(request: GenerateRequest, { signal, emit }: Call<EngineEvent[]>): Promise<Generation> {
  const events: EngineEvent[] = [];
  let timer: NodeJS.Timeout | undefined;
  const flush = (): void => {
    clearTimeout(timer);
    timer = undefined;
    if (events.length > 0) emit(events.splice(0));
  };
  const collect = (event: EngineEvent): void => {
    events.push(event);
    if (event.type === 'prompt') flush();
    else timer ??= setTimeout(flush, EVENT_INTERVAL_MS);
  };
  try {
    return await loaded().generate(request, { signal, emit: collect });
  } catch (error) {
    // Loading afresh opens the files again, which mends a changed side file or a disk that came back.
    if (['model-changed', 'read-failed'].includes(toFailure(error).code)) unload();
    throw error;
  } finally {
    flush();
  }
}

const methods = {
  generate,

  /** Between two steps of the running answer. Nothing if that makes no way for it. */
  interject: (request: GenerateRequest, call: Call<EngineEvent[]>) =>
    loaded().interludes.run(() => generate(request, call)),

  readAhead: (request: ReadAhead, { signal }: Call<never>) => loaded().readAhead(request, signal),

  forgetTexts: (_: null) => session?.forgetTexts(),

  async load(setup: EngineSetup, call: Call<LoadEvent>): Promise<LoadedModel> {
    const kept = await session?.under(setup, call);
    if (!kept) unload();
    session = kept ?? (await Session.open(setup, call));
    return session.info;
  },

  calibrate: (effort: Effort | null, { signal }: Call<never>) => loaded().calibrate(effort ?? undefined, signal),

  score: ({ prompt, text }: { prompt: Prompt; text: string }, { signal }: Call<never>) =>
    loaded().score(prompt, text, signal),

  weigh: ({ prompt, labels }: { prompt: Prompt; labels: string[][] }, { signal }: Call<never>) =>
    loaded().weigh(prompt, labels, signal),

  states: ({ text, layer }: { text: string; layer: number }, { signal }: Call<never>) =>
    loaded().states(text, layer, signal),

  async readSpan({ path, question, texts }: { path: string; question: string; texts: string[] }): Promise<ReadSpan> {
    if (reader?.path !== path) {
      const model = await Reader.load(path);
      reader?.model.close();
      reader = { path, model };
    }
    return reader.model.read(question, texts);
  },

  countTokens(prompts: Prompt[]): number[] {
    const { tokenizer } = loaded().target;
    return prompts.map((prompt) => tokenizer.encode(prompt).length);
  },

  async plan(
    { setup, ...options }: { setup: EngineSetup; measureAgain?: boolean; isBusy?: boolean },
    call: Call<LoadEvent>,
  ): Promise<Plan> {
    return (await prepare(setup, call, { ...options, outgoing: session?.info.plan })).plan;
  },

  /** Nothing is loaded meanwhile, and the next load uses the side file. */
  async repack(setup: EngineSetup, call: Call<LoadEvent>): Promise<Plan> {
    const prepared = await prepare(setup, call, { repacked: true });
    if (!prepared.plan.sideFile?.bytes) return withNothingToRepack(prepared);
    await buildSideFile(prepared, call);
    return (await prepare(setup, call)).plan;
  },

  async describe(_: null): Promise<Hardware> {
    const { llama, threads, kernels, gpuName, gpuProblem } = await runtime();
    const backend = (gpuName && llama.gpu) || 'cpu';
    const devices = await llama.getGpuDeviceNames();
    return { backend, devices, gpuProblem, threads, kernels, llamaCpp: llama.llamaCppRelease.release };
  },
};

export type EngineMethods = typeof methods;
serve(methods);
