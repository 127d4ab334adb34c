import { useEffect } from 'react';
import { create } from 'zustand';
import type { ModelEstimates } from '../../core/app/api.ts';
import { ignoreCancelled, request } from '../client/client.ts';
import { useSetting } from '../settings/store.ts';
import { messageOf } from '../ui/format.ts';
import { useInstalledKey, useModels } from './store.ts';

/** The last estimates stay on show while newer ones are made. */
export const useEstimates = create<{ estimates?: ModelEstimates; error?: string }>(() => ({}));

export function loadEstimates(again = false): Promise<void> {
  return request('models.estimate', { again })
    .then((estimates) => useEstimates.setState({ estimates, error: undefined }), ignoreCancelled)
    .catch((error) => useEstimates.setState({ error: messageOf(error) }));
}

/** Keeps the estimates current while the caller is shown. Measuring would slow an answer or a plan, so it ends then. */
export function useEstimating(): void {
  const target = useSetting('target');
  const installed = useInstalledKey();
  const refusals = useModels(({ models }) => models.filter(({ refused }) => refused).length);
  // biome-ignore lint/correctness/useExhaustiveDependencies: the core reads these for itself
  useEffect(() => void loadEstimates(), [target, installed, refusals]);
  // biome-ignore lint/correctness/useExhaustiveDependencies: a new target is measured by the engine first
  useEffect(() => () => void request('models.stopEstimating', {}).catch(() => {}), [target]);
}
