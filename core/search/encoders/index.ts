import { CarrelError } from '../../base/errors.ts';
import { WorkerProcess } from '../../base/worker/process.ts';
import { DEFAULT_EMBEDDER } from '../../models/catalogue.ts';
import type { EmbedderSource, Encoders } from '../types.ts';
import { Holds } from './holds.ts';
import type { EncoderMethods } from './worker.ts';

export type EncoderRole = 'embed' | 'rerank';

export interface EncoderOptions {
  /** The model's file, or `undefined` while it is not installed. Asked at every call. */
  locate: (role: EncoderRole) => Promise<string | undefined>;
}

/** The search models, in a process of their own that starts on first use. They need no addon, hence no compiler. */
export function createEncoders({ locate }: EncoderOptions): Encoders {
  const worker = new WorkerProcess<EncoderMethods>({
    label: 'The search process',
    entry: new URL('./worker', import.meta.url),
  });
  const holds = new Holds();
  let source: EmbedderSource | undefined;
  let closed = false;

  const currentEmbedder = (): string => source?.current() ?? DEFAULT_EMBEDDER;
  const locateEmbedder = async (model: string): Promise<string | undefined> =>
    model === DEFAULT_EMBEDDER ? locate('embed') : source?.locate(model);

  function required(name: string, path: string | undefined): string {
    if (closed) throw new CarrelError('cancelled', 'The search models were stopped.');
    if (path) return path;
    throw new CarrelError('model-missing', `The ${name} is not installed. Get it with: carrel models get ${name}`);
  }

  return {
    async embed(texts, signal, { background = false, model = currentEmbedder() } = {}) {
      using _question = background ? undefined : holds.take();
      const path = required(model, await locateEmbedder(model));
      if (texts.length === 0) return [];
      if (background) await holds.released(signal);
      return await worker.call('embed', { path: required(model, path), texts, background }, { signal });
    },
    countTokens: async (texts, model, signal) =>
      worker.call('countTokens', { path: required(model, await locateEmbedder(model)), texts }, { signal }),
    async rerank(query, passages, signal) {
      using _question = holds.take();
      const path = required('reranker', await locate('rerank'));
      return passages.length === 0 ? [] : await worker.call('rerank', { path, query, passages }, { signal });
    },
    embedderPath: async () => locateEmbedder(currentEmbedder()),
    rerankerId: async () => (await locate('rerank')) ?? '',
    hold: () => holds.take(),
    released: (signal) => holds.released(signal),
    interruption: () => holds.interruption(),
    follow(followed) {
      source = followed;
      return {
        [Symbol.dispose]() {
          if (source === followed) source = undefined;
        },
      };
    },
    close() {
      closed = true;
      holds.releaseAll();
      return worker.stop();
    },
  };
}
