import { Turns } from '../../base/turns.ts';
import type { Call } from '../../base/worker/protocol.ts';
import { serve } from '../../base/worker/serve.ts';
import { loadEmbedder } from './embedder.ts';
import { Holds } from './holds.ts';
import { loadReranker } from './reranker.ts';

/** Keeps the models that were last asked for. One that failed to load is tried again. */
function keepLoaded<Model extends AsyncDisposable>(
  load: (path: string) => Promise<Model>,
  most: number,
): (path: string) => Promise<Model> {
  const loaded = new Map<string, Model>();
  return async (path) => {
    const known = loaded.get(path);
    loaded.delete(path);
    for (const [oldest, model] of loaded) {
      if (loaded.size < most) break;
      loaded.delete(oldest);
      await model[Symbol.asyncDispose]();
    }
    const model = known ?? (await load(path));
    loaded.set(path, model);
    return model;
  };
}

// While the embedder is being changed, questions need the old one and indexing the new.
const embedderAt = keepLoaded(loadEmbedder, 2);
const rerankerAt = keepLoaded(loadReranker, 1);

/** Calls take turns text by text, so that the cores serve one text at a time and a question can step in. */
const turns = new Turns();
const questions = new Holds();

async function inTurns<Result>(
  texts: string[],
  { signal, background = false }: { signal: AbortSignal; background?: boolean },
  encode: (text: string) => Promise<Result>,
): Promise<Result[]> {
  using _question = background ? undefined : questions.take();
  const results: Result[] = [];
  for (const text of texts) {
    if (background) await questions.released(signal);
    const turn = turns.run(() => {
      signal.throwIfAborted();
      return encode(text);
    });
    results.push(await turn);
  }
  return results;
}

/** Background batches end one by one, so that the next is at work while the last is being saved. */
const batches = new Turns();

const methods = {
  embed(
    { path, texts, background }: { path: string; texts: string[]; background: boolean },
    { signal }: Call,
  ): Promise<Float32Array[]> {
    const run = () => inTurns(texts, { signal, background }, async (text) => (await embedderAt(path)).embed(text));
    return background ? batches.run(run) : run();
  },
  countTokens: ({ path, texts }: { path: string; texts: string[] }) =>
    turns.run(async () => (await embedderAt(path)).countTokens(texts)),
  rerank: (
    { path, query, passages }: { path: string; query: string; passages: string[] },
    { signal }: Call,
  ): Promise<number[]> =>
    inTurns(passages, { signal }, async (passage) => (await rerankerAt(path)).logit(query, passage)),
};

export type EncoderMethods = typeof methods;

serve(methods);
