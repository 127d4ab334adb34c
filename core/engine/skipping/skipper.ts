import { CarrelError } from '../../base/errors.ts';
import { resolvePaths } from '../../base/paths.ts';
import type { ModelFile } from '../../gguf/inspect.ts';
import type { LlamaModel } from '../llama/model.ts';
import type { Vocabulary } from '../reply.ts';
import type { TreeModel } from '../tree-model.ts';
import type { Plan } from '../types.ts';
import { bestForDrafting, DEFAULT_BUDGET, withinBudget } from './curve.ts';
import { headShapeOf } from './heads.ts';
import { calibrationProblem, planProblem } from './problems.ts';
import { Skimmer } from './skim.ts';
import { SkipDrafter } from './skip-drafter.ts';
import { type Calibration, HeadStore } from './store.ts';

/** By layer: its bytes if it streams from disk, and otherwise 0. */
export function streamedBytes(file: ModelFile, { layers }: Plan): number[] {
  return Array.from({ length: headShapeOf(file).layers }, (_, layer) => {
    const placed = layers.find(({ name }) => name === `blk.${layer}`);
    return placed?.home === 'disk' ? placed.bytes : 0;
  });
}

/** The ways in which a loaded model can skip layers. Each gives the reason instead, where it cannot. */
export class Skipper {
  readonly #model: LlamaModel;
  readonly #plan: Plan;
  #calibration: Calibration | undefined;

  constructor(model: LlamaModel, plan: Plan) {
    this.#model = model;
    this.#plan = plan;
  }

  /** After training has put other heads into the model. */
  forget(): void {
    this.#calibration = undefined;
  }

  async store(): Promise<HeadStore> {
    const problem = planProblem(this.#model.file, this.#plan);
    if (problem) throw new CarrelError('skipping-unavailable', problem);
    return HeadStore.of(resolvePaths().models, this.#model.file);
  }

  async skimmer(target: TreeModel, vocabulary: Vocabulary, budget = DEFAULT_BUDGET): Promise<Skimmer> {
    return new Skimmer(
      target,
      streamedBytes(this.#model.file, this.#plan),
      withinBudget((await this.#heads()).curve, budget),
      vocabulary,
    );
  }

  /** Where layers stream, those in memory draft alone. `gain` is the forecast, in tokens for each step. */
  async drafter(target: TreeModel): Promise<{ drafter: SkipDrafter; gain: number }> {
    const streamed = streamedBytes(this.#model.file, this.#plan);
    const { computeMs } = this.#plan.step;
    const layers = streamed.map((bytes, layer) => layer > 0 && bytes > 0);
    if (layers.includes(true) && !planProblem(this.#model.file, this.#plan)) {
      return { drafter: new SkipDrafter(target, streamed, { layers }, computeMs / 2), gain: 0 };
    }
    const { threshold, speedUp } = bestForDrafting((await this.#heads()).curve);
    return { drafter: new SkipDrafter(target, streamed, { threshold }, computeMs), gain: speedUp - 1 };
  }

  async #heads(): Promise<Calibration> {
    if (this.#calibration) return this.#calibration;
    const found = await (await this.store()).load();
    if (typeof found === 'string')
      throw new CarrelError('skipping-unavailable', calibrationProblem(this.#model.file, found));
    this.#model.native.setHeads(found.heads);
    this.#calibration = found;
    return found;
  }
}
