// The engine's process. `Engine` sends it one call at a time, and starts another process for another setup.
import type { Call } from '../worker/protocol.ts';
import { serve } from '../worker/serve.ts';
import { runtime } from './llama/runtime.ts';
import { Session } from './session.ts';
import type { EngineEvent, EngineSetup, GenerateRequest, Generation, Hardware, LoadedModel, Prompt } from './types.ts';

/** Waking the host for every token would take a core from a fast model. */
const EVENT_INTERVAL_MS = 50;

let session: Session | undefined;

function unload(): void {
  session?.close();
  session = undefined;
}

async function sessionFor(setup: EngineSetup, signal: AbortSignal): Promise<Session> {
  if (!session?.isCurrent) unload();
  session ??= await Session.open(setup, signal);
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
  const loaded = await sessionFor(request.setup, signal);
  try {
    return await loaded.generate(request, { signal, emit: collect });
  } finally {
    flush();
  }
}

const methods = {
  generate,

  async load(setup: EngineSetup, { signal }: Call): Promise<LoadedModel> {
    return (await sessionFor(setup, signal)).info;
  },

  async countTokens(
    { setup, prompts }: { setup: EngineSetup; prompts: Prompt[] },
    { signal }: Call,
  ): Promise<number[]> {
    const { tokenizer } = (await sessionFor(setup, signal)).target;
    return prompts.map((prompt) => tokenizer.encode(prompt).length);
  },

  async describe(_: null): Promise<Hardware> {
    const { llama, threads } = await runtime();
    const devices = await llama.getGpuDeviceNames();
    return { backend: llama.gpu || 'cpu', devices, threads, llamaCpp: llama.llamaCppRelease.release };
  },
};

export type EngineMethods = typeof methods;
serve(methods);
