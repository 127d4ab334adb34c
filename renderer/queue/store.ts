import { create } from 'zustand';
import type { EmbedderStatus, QueueState } from '../../core/app/api.ts';
import { request } from '../client/client.ts';

export const useQueue = create<{ queue: QueueState }>(() => ({ queue: { paused: false, waiting: 0, failed: 0 } }));

export const useEmbedder = create<{ embedder?: EmbedderStatus }>(() => ({}));

/** Names the chat model as the search model. The core adds that model's fingerprint. */
export const ONE_MODEL = 'one-model';
export const isOneModel = (model: string): boolean => model.split(':')[0] === ONE_MODEL;

export async function loadQueue(): Promise<void> {
  useQueue.setState({ queue: await request('queue.get', {}) });
}

export async function setPaused(paused: boolean): Promise<void> {
  useQueue.setState({ queue: await request(paused ? 'queue.pause' : 'queue.resume', {}) });
}

export async function loadEmbedder(): Promise<void> {
  useEmbedder.setState({ embedder: await request('search.embedder', {}) });
}

export async function switchEmbedder(model: string): Promise<void> {
  useEmbedder.setState({ embedder: await request('search.setEmbedder', { model }) });
}
