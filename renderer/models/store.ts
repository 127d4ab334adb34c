import { create } from 'zustand';
import type { ModelInfo } from '../../core/api.ts';
import { request } from '../client/client.ts';
import { upsert } from '../ui/list.ts';

export const useModels = create<{ models: ModelInfo[] }>(() => ({ models: [] }));

export const isInstalling = ({ state }: ModelInfo) => state === 'downloading' || state === 'converting';

export function useModel(id: string): ModelInfo | undefined {
  return useModels(({ models }) => models.find((model) => model.id === id));
}

export function useHasEmbedder(): boolean {
  return useModels(({ models }) => models.some(({ role, state }) => role === 'embed' && state === 'ready'));
}

export async function loadModels(): Promise<void> {
  useModels.setState({ models: await request('models.list', {}) });
}

export function receiveModel(model: ModelInfo): void {
  useModels.setState(({ models }) => ({ models: upsert(models, model) }));
}
