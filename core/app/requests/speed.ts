import { CarrelError } from '../../base/errors.ts';
import type { CalibrationProgress } from '../../engine/types.ts';
import { requireModel } from '../../models/choice/choose-model.ts';
import type { SpeedState } from '../../models/choice/speed-types.ts';
import { answerOptions } from '../../settings/settings.ts';
import type { App } from '../app.ts';
import { speedState } from '../speed-state.ts';
import { nothing } from './fields.ts';
import { done, request } from './request.ts';

async function calibrate(app: App, signal: AbortSignal): Promise<void> {
  const report = (progress?: CalibrationProgress): void => {
    app.calibrating.progress = progress;
    app.emit({ type: 'calibration', progress });
  };
  try {
    const { problem } = (await speedState(app)).skipping;
    if (problem) throw new CarrelError('skipping-unavailable', problem);
    report({ stage: 'writing', done: 0 });
    // With the setup that questions use, so that they and the training share one loaded model.
    const { setup } = await requireModel(app.models, answerOptions(app.settings.get()).model);
    await app.engine.calibrate(setup, { signal, onEvent: report });
  } finally {
    report();
  }
}

export const speedRequests = {
  'speed.get': request(nothing, async (app): Promise<SpeedState> => {
    const state = await speedState(app);
    return { ...state, skipping: { ...state.skipping, progress: app.calibrating.progress } };
  }),
  /** Trains the target's heads for skipping layers, or goes on with that. Questions are answered meanwhile. */
  'speed.calibrate': request(nothing, (app) => done(app.calibrating.run((signal) => calibrate(app, signal)))),
  'speed.pause': request(nothing, ({ calibrating }) => done(calibrating.stop())),
};
