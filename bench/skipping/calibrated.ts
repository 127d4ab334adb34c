// A model with the heads that `carrel models calibrate` would give it, and what they were trained on.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageRoot } from '../../core/base/paths.ts';
import { LlamaModel } from '../../core/engine/llama/model.ts';
import { runtime } from '../../core/engine/llama/runtime.ts';
import { calibrate, isHeldOut, USUAL_EFFORT } from '../../core/engine/skipping/calibrate.ts';
import type { Trial } from '../../core/engine/skipping/gate.ts';
import { headShapeOf } from '../../core/engine/skipping/heads.ts';
import { type Calibration, HeadStore, type Steps } from '../../core/engine/skipping/store.ts';
import {
  type Studied,
  SUBJECT_CAPACITY,
  type Subject,
  subjectOf,
  type Text,
} from '../../core/engine/skipping/subject.ts';
import type { TreeModel } from '../../core/engine/tree-model.ts';
import { inspectModel } from '../../core/gguf/inspect.ts';
import { dataFolder } from '../datasets.ts';

export interface Calibrated extends Calibration, Disposable {
  model: LlamaModel;
  cache: TreeModel;
  subject: Subject;
  /** The texts that were trained on, and each round's trials for each of them. */
  texts: Studied[];
  trials: Trial[][];
}

/** The steps are kept, so only the first run trains. */
export async function calibrated(path: string): Promise<Calibrated> {
  const file = await inspectModel(path);
  const model = await LlamaModel.load(file);
  const cache = await model.open(SUBJECT_CAPACITY);
  const subject = subjectOf(model, async () => cache, headShapeOf(file), (await runtime()).addon.gateFeatures);
  const store = await HeadStore.of(join(packageRoot, '.cache', 'bench'), file);
  const seen = { states: [] as unknown[], trials: [] as unknown[] };
  const steps: Steps = {
    async once(name, work) {
      const result = await store.once(name, work);
      seen[name.split('-')[0] as keyof typeof seen]?.push(result);
      return result;
    },
  };
  const run = calibrate(subject, steps, model.tokenizer.kind === 'chat', USUAL_EFFORT);
  let step = await run.next();
  for (let stage = ''; !step.done; step = await run.next()) {
    if (stage !== step.value.stage) console.error(`${file.name}: ${step.value.stage}`);
    stage = step.value.stage;
  }
  subject.use(step.value.heads);
  const texts = (seen.states as Studied[]).filter((_, index) => !isHeldOut(index, USUAL_EFFORT));
  const trials = seen.trials as Calibrated['trials'];
  return { ...step.value, model, cache, subject, texts, trials, [Symbol.dispose]: () => model.close() };
}

/** Windows at even steps through WikiText's test split, with its marks for hyphens and numbers undone. */
export function wikiTexts(model: LlamaModel, count: number, promptTokens: number, tokens: number): Text[] {
  const all = readFileSync(join(dataFolder, 'text', 'wikitext2-test.txt'), 'utf8')
    .replace(/ @(.)@ /g, '$1')
    .replace(/ ([,.;:)]|'s)/g, '$1');
  return Array.from({ length: count }, (_, index) => {
    const start = all.indexOf('\n', Math.floor((index * all.length) / count));
    const encoded = model.tokenizer.encode({ raw: all.slice(start, start + 8 * (promptTokens + tokens)).trim() });
    return { prompt: encoded.slice(0, promptTokens), tokens: encoded.slice(promptTokens, promptTokens + tokens) };
  });
}
