import { findWriter, type Models } from '../answer/choose-model.ts';
import { done, type Handlers } from '../handlers.ts';
import type { SettingsStore } from '../settings/settings.ts';
import { draftCandidates } from './candidates.ts';
import type { LearnedDrafts } from './learned.ts';

export function draftHandlers(learned: LearnedDrafts, models: Models, settings: SettingsStore): Handlers<'drafts'> {
  return {
    async 'drafts.candidates'() {
      const target = await findWriter(models, settings.get().target);
      return target ? draftCandidates(target, await models.list()) : [];
    },
    'drafts.learned': () => learned.list(),
    'drafts.forget': ({ learnedId }) => done(learned.forget(learnedId)),
  };
}
