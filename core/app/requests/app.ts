import { z } from 'zod';
import type { Models } from '../../models/choice/choose-model.ts';
import { checkDraft, DRAFT_MODES, findWriter } from '../../models/choice/choose-model.ts';
import { type Settings, settingsSchema } from '../../settings/schema.ts';
import { restMs } from '../../settings/settings.ts';
import { removalCosts } from '../removal-costs.ts';
import { id, nothing, text } from './fields.ts';
import { request } from './request.ts';

/** A new target is not held to the old draft: the user could then never change both, one at a time. */
async function checkModels(models: Models, { target, draft }: Partial<Settings>, current: Settings): Promise<void> {
  const newTarget = target ? await findWriter(models, target) : undefined;
  if (!draft || DRAFT_MODES.includes(draft)) return;
  const draftFile = await findWriter(models, draft);
  const targetFile = target ? newTarget : await findWriter(models, current.target).catch(() => undefined);
  if (targetFile && draftFile) checkDraft(targetFile, draftFile);
}

export const appRequests = {
  'app.status': request(nothing, ({ status }) => status()),
  'app.unlock': request(z.strictObject({ passphrase: text }), ({ status }) => status()),
  /** `current` is needed once a passphrase is set. */
  'app.setPassphrase': request(
    z.strictObject({ passphrase: text, current: z.string().optional() }),
    ({ store, status }, { passphrase, current }) => store.setPassphrase(passphrase, current).then(status),
  ),
  'backup.create': request(z.strictObject({ path: text, passphrase: text }), ({ backups, store }, file) =>
    backups.create(store.access, file),
  ),
  /** Replaces the library, the chats and the settings. A `restored` event follows. */
  'backup.restore': request(
    z.strictObject({ path: text, passphrase: text }),
    ({ backups, store, whileClosed, status }, file) => backups.restore(store.access, file, whileClosed).then(status),
  ),
  'removal.costs': request(
    z.strictObject({ documentIds: z.array(id).optional(), chatIds: z.array(id).optional() }),
    removalCosts,
  ),
  'settings.get': request(nothing, ({ settings }) => settings.get()),
  'settings.set': request(settingsSchema.partial(), async ({ settings, models, engine }, changes) => {
    const changed = await settings.checkAndSet(() => checkModels(models, changes, settings.get()), changes);
    engine.unloadAfter(restMs(changed));
    return changed;
  }),
};
