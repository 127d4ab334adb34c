import { create } from 'zustand';
import type { UpdateAction, UpdateState } from '../../core/app/api.ts';
import { navigate, useRoute } from '../app/route.ts';
import { desktop } from '../client/client.ts';
import { showError, showToast } from '../ui/Toasts.tsx';

/** `wanted` asks the section to come into view. There is no `state` in a browser. */
export const useUpdates = create<{ state?: UpdateState; wanted: boolean }>(() => ({ wanted: false }));

function receive(state: UpdateState): void {
  const isNews = state.step !== useUpdates.getState().state?.step && useRoute.getState().route.screen !== 'settings';
  useUpdates.setState({ state });
  if (!isNews) return;
  if (state.step === 'found') showToast(state.problem ?? `Carrel ${state.version} is available under Settings.`);
  if (state.step === 'ready') showToast(`Carrel ${state.version} is ready to install under Settings.`);
}

export function update(action: UpdateAction): void {
  desktop?.update(action).then(receive, showError);
}

export function showUpdates(): void {
  navigate({ screen: 'settings' });
  useUpdates.setState({ wanted: true });
}

desktop?.onUpdate(receive);
update('get');
