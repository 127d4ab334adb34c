// Measures this machine and plans for many models. It loads none of them.
import { rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Call } from '../../base/worker/protocol.ts';
import { serve } from '../../base/worker/serve.ts';
import { measurementsPath } from '../../engine/folders.ts';
import { matrixOf, runtime } from '../../engine/llama/runtime.ts';
import { measureDiskSpeed } from '../../engine/planning/disk-speed.ts';
import type { Measurements } from '../../engine/planning/measurements.ts';
import { shapeOf } from '../../engine/planning/shape.ts';
import { surveyMachine } from '../../engine/planning/survey.ts';
import type { Plan } from '../../engine/planning/types.ts';
import { WaryMeasurements } from '../../engine/planning/wary-measurements.ts';
import { inspectModel, type ModelFile } from '../../gguf/inspect.ts';
import type { ModelFit } from '../types.ts';
import { fitOf } from './fit.ts';

export interface Subject {
  id: string;
  /** A header, or the path of a file. */
  model: ModelFile | string;
  draft?: ModelFile;
}

export interface FitRequest {
  subjects: Subject[];
  folder: string;
  useGpu: boolean;
  again?: boolean;
  /** What the engine could draw on. Only it knows how much it would free. */
  available?: Plan['available'];
}

const KEEP_DISK_DAYS = 7;

async function fit(request: FitRequest, { signal }: Call<never>): Promise<Record<string, ModelFit>> {
  const { subjects, folder, useGpu, again, available } = request;
  const engine = await runtime();
  const shape = (file: ModelFile) => shapeOf(file, (tensor) => engine.addon.canRepack(matrixOf(tensor)));
  const models = [];
  for (const { id, model, draft } of subjects) {
    // A file may have gone since it was listed, which its row will say.
    const file = typeof model === 'string' ? await inspectModel(model).catch(() => undefined) : model;
    const target = file && shape(file);
    if (target?.layers.length && target.width) models.push({ id, target, draft: draft && shape(draft) });
  }

  // Apart from the engine's: these may be taken during a download or an import, and must not mislead its plans.
  const cache = dirname(measurementsPath(folder));
  const measurements = new WaryMeasurements(join(cache, 'estimates.json'));
  const shapes = models.flatMap(({ target, draft }) => (draft ? [target, draft] : [target]));
  const machine = await surveyMachine({ runtime: engine, measurements, shapes, useGpu, again, signal });
  if (available) machine.ramBytes = available.ram;
  if (available && machine.gpu) machine.gpu.bytes = available.gpu;
  if (models.some(({ target }) => fitOf(machine, target).home === 'streamed')) {
    machine.diskBytesPerSecond = await diskSpeed(join(cache, 'probe'), measurements, again);
  }
  return Object.fromEntries(models.map(({ id, target, draft }) => [id, fitOf(machine, target, draft)]));
}

/** Of the disk that downloads go to. Infinite if that is full or read-only. */
async function diskSpeed(probe: string, measurements: Measurements, again?: boolean): Promise<number> {
  const measure = async (): Promise<number[]> => {
    // A process that was ended while measuring leaves its file.
    await rm(probe, { recursive: true, force: true });
    return [(await measureDiskSpeed(probe)).bytesPerSecond];
  };
  const [speed = Number.POSITIVE_INFINITY] = await measurements
    .get('disk of the model folder', KEEP_DISK_DAYS, measure, again)
    .catch(() => []);
  return speed;
}

const methods = { fit };
export type FitMethods = typeof methods;
serve(methods);
