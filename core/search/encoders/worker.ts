import type { Call } from '../../worker/protocol.ts';
import { serve } from '../../worker/serve.ts';
import { loadEmbedder } from './embedder.ts';
import { loadReranker } from './reranker.ts';

/** Keeps the model that was last asked for. One that failed to load is tried again. */
function keepLoaded<Model extends AsyncDisposable>(
  load: (path: string) => Promise<Model>,
): (path: string) => Promise<Model> {
  let loaded: { path: string; model: Model } | undefined;
  return async (path) => {
    if (loaded?.path === path) return loaded.model;
    await loaded?.model[Symbol.asyncDispose]();
    loaded = undefined;
    loaded = { path, model: await load(path) };
    return loaded.model;
  };
}

const embedderAt = keepLoaded(loadEmbedder);
const rerankerAt = keepLoaded(loadReranker);

/** Calls take turns text by text, so a question does not wait for an import, and the cores serve one text at a time. */
let lastTurn: Promise<unknown> = Promise.resolve();

async function inTurns<Result>(
  texts: string[],
  signal: AbortSignal,
  encode: (text: string) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (const text of texts) {
    const turn = lastTurn.then(() => {
      signal.throwIfAborted();
      return encode(text);
    });
    lastTurn = turn.catch(() => {});
    results.push(await turn);
  }
  return results;
}

const methods = {
  embed: ({ path, texts }: { path: string; texts: string[] }, { signal }: Call): Promise<Float32Array[]> =>
    inTurns(texts, signal, async (text) => (await embedderAt(path)).embed(text)),
  rerank: (
    { path, query, passages }: { path: string; query: string; passages: string[] },
    { signal }: Call,
  ): Promise<number[]> => inTurns(passages, signal, async (passage) => (await rerankerAt(path)).logit(query, passage)),
};

export type EncoderMethods = typeof methods;

serve(methods);
