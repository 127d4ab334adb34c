import { CarrelError } from '../../core/base/errors.ts';
import { fileProblem } from '../../core/engine/skipping/problems.ts';
import type { CalibrationProgress } from '../../core/engine/types.ts';
import { findWriter, requireModel } from '../../core/models/choice/choose-model.ts';
import { choiceOf, type EngineFlags } from '../flags.ts';
import { install } from '../install.ts';
import { print, printJson, printTable, progress } from '../terminal.ts';
import { withRuntime } from '../with-core.ts';

const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

export function calibrate(id: string, flags: EngineFlags & { remove?: boolean }): Promise<void> {
  return withRuntime(async (context) => {
    const { engine, models, signal } = context;
    if (!flags.remove) await install(context, id);
    const file = await findWriter(models, id);
    if (!file) throw new CarrelError('model-missing', `The model ${id} is not installed.`);
    if (flags.remove) {
      await (await engine.headsOf(file)).remove();
      return flags.json ? printJson({ removed: true }) : print(`${file.name} has no heads now.`);
    }
    const problem = fileProblem(file);
    if (problem) throw new CarrelError('skipping-unavailable', problem);

    const { setup } = await requireModel(models, choiceOf(id, { device: 'cpu', ...flags, draft: 'none' }));
    const onEvent = ({ stage, done }: CalibrationProgress): void =>
      progress(`Calibrating, ${stage}`, `${Math.round(100 * done)}%`);
    const result = await engine.calibrate(setup, { signal, onEvent });
    if (flags.json) return printJson(result);
    printTable([
      ['LAYERS SKIPPED', 'PERPLEXITY ADDED', 'SAME TOKEN'],
      ...result.curve.map(({ skipped, loss, agreement }) => [skipped, loss, agreement].map(percent)),
    ]);
  });
}
