import type { CalibrationProgress, CoreEvent } from '../app/api.ts';
import type { Runtime } from '../app/runtime.ts';
import { speedState } from '../app/speed-state.ts';
import type { Workspace } from '../app/workspace.ts';
import { CarrelError } from '../base/errors.ts';
import type { Handlers } from '../handlers.ts';
import { requireModel } from '../models/choice/choose-model.ts';
import { answerOptions } from '../settings/settings.ts';

export function speedHandlers(
  runtime: Runtime,
  workspace: Workspace,
  emit: (event: CoreEvent) => void,
): Handlers<'speed'> {
  let running: { stop: AbortController; ended: Promise<null> } | undefined;
  let progress: CalibrationProgress | undefined;
  const report = (latest?: CalibrationProgress): void => {
    progress = latest;
    emit({ type: 'calibration', progress });
  };

  async function calibrate(signal: AbortSignal): Promise<null> {
    try {
      const { problem } = (await speedState(runtime, workspace)).skipping;
      if (problem) throw new CarrelError('skipping-unavailable', problem);
      report({ stage: 'writing', done: 0 });
      // With the setup that questions use, so that they and the training share one loaded model.
      const { setup } = await requireModel(runtime.models, answerOptions(workspace.settings.get()).model);
      await runtime.engine.calibrate(setup, { signal, onEvent: report });
      return null;
    } finally {
      running = undefined;
      report();
    }
  }

  return {
    async 'speed.get'() {
      const state = await speedState(runtime, workspace);
      return { ...state, skipping: { ...state.skipping, progress } };
    },
    'speed.calibrate'() {
      const stop = new AbortController();
      running ??= { stop, ended: calibrate(stop.signal) };
      return running.ended;
    },
    'speed.pause'() {
      running?.stop.abort();
      return null;
    },
  };
}
