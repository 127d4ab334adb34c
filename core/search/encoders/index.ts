import { CarrelError } from '../../errors.ts';
import { WorkerProcess } from '../../worker/process.ts';
import type { Encoders } from '../types.ts';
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
  let closed = false;

  async function pathOf(role: EncoderRole): Promise<string> {
    const path = await locate(role);
    if (closed) throw new CarrelError('cancelled', 'The search models were stopped.');
    if (path) return path;
    const name = role === 'embed' ? 'embedder' : 'reranker';
    throw new CarrelError('model-missing', `The ${name} is not installed. Get it with: carrel models get ${name}`);
  }

  return {
    async embed(texts, signal) {
      const path = await pathOf('embed');
      return texts.length === 0 ? [] : worker.call('embed', { path, texts }, { signal });
    },
    async rerank(query, passages, signal) {
      const path = await pathOf('rerank');
      return passages.length === 0 ? [] : worker.call('rerank', { path, query, passages }, { signal });
    },
    close() {
      closed = true;
      return worker.stop();
    },
  };
}
