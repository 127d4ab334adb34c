import type { LlamaModel } from '../llama/model.ts';
import { runtime } from '../llama/runtime.ts';
import type { TreeModel } from '../tree-model.ts';
import type { CalibrationProgress, CalibrationResult } from '../types.ts';
import { calibrate, type Effort, USUAL_EFFORT } from './calibrate.ts';
import { headShapeOf } from './heads.ts';
import type { HeadStore } from './store.ts';
import { subjectOf } from './subject.ts';

export type Training = AsyncGenerator<CalibrationProgress, CalibrationResult>;

/** Calibrates a loaded model, a step at a time. `cache` gives one of `SUBJECT_CAPACITY`. */
export async function* train(
  model: LlamaModel,
  cache: () => Promise<TreeModel>,
  store: HeadStore,
  effort: Effort = USUAL_EFFORT,
): Training {
  const subject = subjectOf(model, cache, headShapeOf(model.file), (await runtime()).addon.gateFeatures);
  const calibration = yield* calibrate(subject, store, model.tokenizer.kind === 'chat', effort);
  await store.finish(calibration);
  return { curve: calibration.curve, rewarded: calibration.rewarded };
}
