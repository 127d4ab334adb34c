import { create } from 'zustand';
import type { ModelInfo } from '../../core/app/api.ts';
import { ignoreCancelled, request } from '../client/client.ts';
import { loadSettings } from '../settings/store.ts';
import { upsert } from '../ui/list.ts';
import { showError } from '../ui/Toasts.tsx';

export const useModels = create<{ models: ModelInfo[] }>(() => ({ models: [] }));

export const isInstalling = ({ state }: ModelInfo) => state === 'downloading' || state === 'converting';

export function useModel(id: string): ModelInfo | undefined {
  return useModels(({ models }) => models.find((model) => model.id === id));
}

export function useHasEmbedder(): boolean {
  return useModels(({ models }) =>
    models.some(({ role, state, place }) => role === 'embed' && state === 'ready' && !place),
  );
}

/** Changes whenever a model becomes ready or stops being so. */
export function useInstalledKey(): string {
  return useModels(({ models }) => models.flatMap(({ id, state }) => (state === 'ready' ? id : [])).join());
}

export async function loadModels(): Promise<void> {
  useModels.setState({ models: await request('models.list', {}) });
}

/** Ends quietly at a pause. No event comes for a model that another process has finished meanwhile. */
export function install(download: Promise<unknown>): Promise<void> {
  return download.then(loadModels, ignoreCancelled);
}

export function pause(model: string): void {
  request('models.cancel', { model }).catch(showError);
}

export function receiveModel(model: ModelInfo): void {
  const isGone = model.state === 'absent' && model.origin !== 'catalogue';
  useModels.setState(({ models }) => ({
    models: isGone ? models.filter(({ id }) => id !== model.id) : upsert(models, model),
  }));
  // The core puts a recommended model to use when it arrives, whichever window asked for it.
  if (model.state === 'ready' && model.chat) loadSettings().catch(showError);
}
