import { z } from 'zod';
import { CarrelError } from '../../base/errors.ts';
import type { LoadEvent } from '../../engine/types.ts';
import { requireModel } from '../../models/choice/choose-model.ts';
import { SERVER } from '../../models/choice/writer.ts';
import type { Settings } from '../../settings/schema.ts';
import { settingsSchema } from '../../settings/schema.ts';
import { answerOptions } from '../../settings/settings.ts';
import type { App } from '../app.ts';
import { nothing } from './fields.ts';
import { done, request } from './request.ts';

function chosen({ models, settings }: App, changes?: Partial<Settings>): ReturnType<typeof requireModel> {
  const { model } = answerOptions({ ...settings.get(), ...changes });
  if (model.target === SERVER) throw new CarrelError('model-remote', 'Your server plans its own memory.');
  return requireModel(models, model);
}

export const planRequests = {
  /** The plan for the settings, with `changes` tried on them. Nothing is saved or loaded. */
  'plan.get': request(
    z.strictObject({ changes: settingsSchema.partial().optional(), measureAgain: z.boolean().optional() }),
    async (app, { changes, measureAgain }) => {
      const { setup, notes } = await chosen(app, changes);
      const plan = await app.engine.plan(setup, { measureAgain });
      return { ...plan, notes: [...notes, ...plan.notes] };
    },
  ),
  /** Writes the side file for the settings' plan, with `repack` events, and replies when it is done. */
  'plan.repack': request(nothing, (app) =>
    app.repacking.run(async (signal) => {
      const onEvent = (event: LoadEvent) => event.type === 'repack' && app.emit(event);
      return app.engine.repack((await chosen(app)).setup, { signal, onEvent });
    }),
  ),
  'plan.cancelRepack': request(nothing, ({ repacking }) => done(repacking.stop())),
  'plan.removeSideFile': request(nothing, async (app) =>
    done(app.engine.removeSideFile((await chosen(app)).setup.weights.target)),
  ),
};
