import { create } from 'zustand';
import type { Settings, Status } from '../../core/app/api.ts';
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

let saved: Settings | undefined;
/** Shown over what is saved, so that a late reply to an earlier request cannot move a switch back. */
const unconfirmed = new Set<Partial<Settings>>();

function show(settings = saved): void {
  saved = settings;
  useStore.setState({ settings: saved && Object.assign({ ...saved }, ...unconfirmed) });
}

export async function loadSettings(): Promise<void> {
  show(await request('settings.get', {}));
}

/** Rejects, and changes nothing, when the core refuses a value. */
export async function saveSettings(changes: Partial<Settings>): Promise<void> {
  show(await request('settings.set', changes));
}

/** For switches, which must move at once: shows the change first, and takes it back if it is refused. */
export function setPreference(changes: Partial<Settings>): void {
  unconfirmed.add(changes);
  show();
  void saveSettings(changes)
    .catch(showError)
    .finally(() => {
      unconfirmed.delete(changes);
      show();
    });
}
