import { done, type Handlers } from '../handlers.ts';
import { findWriter, type Models } from '../models/choice/choose-model.ts';
import { draftCandidates } from '../models/choice/draft-candidates.ts';
import type { LearnedDrafts } from '../models/choice/learned-drafts.ts';
import type { SettingsStore } from '../settings/settings.ts';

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
