import { create } from 'zustand';
import type { Settings, Status } from '../../core/api.ts';
import { request } from '../client/client.ts';
import { showError } from '../ui/Toasts.tsx';

export const useStatus = create<{ status?: Status }>(() => ({}));

const useStore = create<{ settings?: Settings }>(() => ({}));

useStore.subscribe(({ settings }) => {
  document.documentElement.dataset.theme = settings?.theme;
});

/** For anything inside the shell, which is shown once the settings have loaded. */
export function useSetting<Key extends keyof Settings>(key: Key): Settings[Key] {
  return useStore((state) => loaded(state)[key]);
}

export function useSettings(): Settings {
  return useStore(loaded);
}

function loaded({ settings }: { settings?: Settings }): Settings {
  if (!settings) throw new Error('The settings have not loaded.');
  return settings;
}

export async function loadSettings(): Promise<void> {
  useStore.setState({ settings: await request('settings.get', {}) });
}

/** Rejects, and changes nothing, when the core refuses a value. */
export async function saveSettings(changes: Partial<Settings>): Promise<void> {
  useStore.setState({ settings: await request('settings.set', changes) });
}

/** For switches, which must move at once: shows the change first, and takes it back if it is refused. */
export function setPreference(changes: Partial<Settings>): void {
  const before = useStore.getState().settings;
  useStore.setState({ settings: before && { ...before, ...changes } });
  request('settings.set', changes).catch((error) => {
    useStore.setState({ settings: before });
    showError(error);
  });
}
