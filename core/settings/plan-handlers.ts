import type { CoreEvent, Settings } from '../app/api.ts';
import type { Runtime } from '../app/runtime.ts';
import { CarrelError } from '../base/errors.ts';
import type { LoadEvent } from '../engine/types.ts';
import { done, type Handlers } from '../handlers.ts';
import { requireModel } from '../models/choice/choose-model.ts';
import { SERVER } from '../models/choice/writer.ts';
import { answerOptions, type SettingsStore } from './settings.ts';

export function planHandlers(
  { engine, models }: Runtime,
  settings: SettingsStore,
  emit: (event: CoreEvent) => void,
): Handlers<'plan'> {
  const chosen = (changes?: Partial<Settings>) => {
    const { model } = answerOptions({ ...settings.get(), ...changes });
    if (model.target === SERVER) throw new CarrelError('model-remote', 'Your server plans its own memory.');
    return requireModel(models, model);
  };
  let repacking = new AbortController();
  const onEvent = (event: LoadEvent): void => {
    if (event.type === 'repack') emit(event);
  };
  return {
    async 'plan.get'({ changes, measureAgain }) {
      const { setup, notes } = await chosen(changes);
      const plan = await engine.plan(setup, { measureAgain });
      return { ...plan, notes: [...notes, ...plan.notes] };
    },
    async 'plan.repack'() {
      const { signal } = repacking;
      return engine.repack((await chosen()).setup, { signal, onEvent });
    },
    'plan.cancelRepack'() {
      repacking.abort();
      repacking = new AbortController();
      return null;
    },
    'plan.removeSideFile': async () => done(engine.removeSideFile((await chosen()).setup.target)),
  };
}
