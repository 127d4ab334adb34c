import { CarrelError } from '../errors.ts';
import { testModel } from '../models/testing.ts';
import { createEncoders } from './encoders/index.ts';
import type { Encoders } from './types.ts';

const missing = (): Promise<never> => Promise.reject(new CarrelError('model-missing', 'The model is not installed.'));

/** As on a first run, before any download. */
export const missingEncoders: Encoders = {
  embed: missing,
  rerank: missing,
  embedderPath: async () => undefined,
  hold: () => new DisposableStack(),
  follow: () => new DisposableStack(),
  close: async () => {},
};

/** The starter set's embedder and reranker, from the test models. */
export function realEncoders(): Encoders {
  return createEncoders({ locate: (role) => testModel(role === 'embed' ? 'embedder' : 'reranker') });
}
