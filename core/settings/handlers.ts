import type { Settings } from '../app/api.ts';
import type { Handlers } from '../handlers.ts';
import { checkDraft, DRAFT_MODES, findWriter, type Models } from '../models/choice/choose-model.ts';
import type { SettingsStore } from './settings.ts';

export function settingsHandlers(settings: SettingsStore, models: Models): Handlers<'settings'> {
  return {
    'settings.get': () => settings.get(),
    'settings.set': (changes) => settings.checkAndSet(() => checkModels(models, changes, settings.get()), changes),
  };
}

/** A new target is not held to the old draft: the user could then never change both, one at a time. */
async function checkModels(models: Models, { target, draft }: Partial<Settings>, current: Settings): Promise<void> {
  const newTarget = target ? await findWriter(models, target) : undefined;
  if (!draft || DRAFT_MODES.includes(draft)) return;
  const draftFile = await findWriter(models, draft);
  const targetFile = target ? newTarget : await findWriter(models, current.target).catch(() => undefined);
  if (targetFile && draftFile) checkDraft(targetFile, draftFile);
}
