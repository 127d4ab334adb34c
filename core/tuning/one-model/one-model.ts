// One-model search: the chat model that is loaded anyway also finds and reranks passages.

import { CarrelError } from '../../base/errors.ts';
import { inTurn } from '../../base/turns.ts';
import type { Engine } from '../../engine/engine.ts';
import { fingerprint, modelStamp } from '../../engine/model-stamp.ts';
import type { EngineSetup } from '../../engine/types.ts';
import type { ModelFile } from '../../gguf/inspect.ts';
import { seededRandom } from '../../learning/random.ts';
import type { ModelChoice, Models } from '../../models/choice/choose-model.ts';
import { chooseModel, findWriter } from '../../models/choice/choose-model.ts';
import { embedderState, isOneModel, ONE_MODEL } from '../../search/embedder-state.ts';
import { countPassages, sampleChunks } from '../../search/passages.ts';
import { RERANK_COUNT, type Search } from '../../search/search.ts';
import type { Encoders, OneModelEstimate } from '../../search/types.ts';
import type { Database } from '../../store/database.ts';
import { withHeading } from '../../text/chunk.ts';
import { betweenQuestions, localTeacher } from '../teacher.ts';
import type { Layers } from './encoders.ts';
import { fitHeads } from './fit.ts';
import { type Heads, UNTRAINED } from './heads.ts';
import { layerFor, type ReadStates, rowsOf } from './layers.ts';
import { type Calibration, calibrate, Ranker } from './ranker.ts';
import { gatherReadings, TRAINING_PASSES } from './readings.ts';
import { StoredLayers } from './stored.ts';

export interface OneModelParts {
  db: Database;
  encoders: Encoders;
  engine: Engine;
  models: Models;
  /** The models that answer now. */
  modelChoice(): ModelChoice;
}

interface Target {
  /** As an embedder. It follows the file's weights, so an index is never searched with another model. */
  id: string;
  file: ModelFile;
  setup: EngineSetup;
}

type Use = Parameters<Layers['open']>[1];

const TIMED_PASSAGES = 3;
const FEWEST_READINGS = 16;

export class OneModel implements Layers {
  readonly #parts: OneModelParts;
  readonly #stored: StoredLayers;
  /** Reading a model's header takes longer than embedding a question. */
  #known?: { choice: string; stamp: string; target: Target };

  constructor(parts: OneModelParts) {
    this.#parts = parts;
    this.#stored = new StoredLayers(parts.db);
  }

  /** The chat model's name as an embedder, once it is known to work as one. */
  async identify(signal?: AbortSignal): Promise<string> {
    const { id } = await this.#target();
    await this.open(id, { signal });
    return id;
  }

  async open(id: string, use: Use): ReturnType<Layers['open']> {
    const target = await this.#target();
    if (target.id !== id) {
      throw new CarrelError(
        'index-mismatch',
        `The library was indexed with another chat model than ${target.file.name}. Go back to that one, or choose the search model again.`,
      );
    }
    const read = this.#reader(target, use);
    if (!this.#stored.calibration(id)) this.#stored.saveCalibration(id, await calibrate(read));
    const calibration = this.#stored.calibration(id) as Calibration;
    return { ranker: new Ranker(read, calibration), calibration };
  }

  heads(id: string): Heads {
    return this.#stored.heads(id) ?? UNTRAINED;
  }

  /** From the time that a few of the library's own passages take. */
  async estimate(signal?: AbortSignal): Promise<OneModelEstimate> {
    const { db, encoders, engine } = this.#parts;
    using _hold = encoders.hold();
    const target = await this.#target();
    const passages = countPassages(db);
    const sample = sampleChunks(db, TIMED_PASSAGES);
    await engine.load(target.setup, { signal });
    const read = this.#reader(target, { signal });
    await read('Ready.', 'retrieve');
    const began = performance.now();
    await inTurn(sample, (chunk) => read(withHeading(chunk), 'retrieve'));
    const wholePass = (2 * (performance.now() - began)) / 1000 / Math.max(1, sample.length);
    return {
      model: target.file.name,
      passages,
      indexingSeconds: (passages * wholePass) / 2,
      trainingSeconds: passages < FEWEST_READINGS ? 0 : TRAINING_PASSES * wholePass,
      searchSeconds: (2 / 3) * Math.min(passages, RERANK_COUNT) * wholePass,
    };
  }

  get needsTraining(): boolean {
    const { model } = embedderState(this.#parts.db);
    return isOneModel(model) && !this.#stored.heads(model);
  }

  /** With too little to read, the heads stay untrained. `onProgress` may pause it. */
  async train(search: Search, signal: AbortSignal, onProgress: (done: number) => unknown): Promise<void> {
    const { db } = this.#parts;
    if (countPassages(db, FEWEST_READINGS) < FEWEST_READINGS) return;
    const { model } = embedderState(db);
    const { ranker } = await this.open(model, { signal, background: true });
    const teacher = localTeacher(this.#parts, (await this.#target()).setup, signal);
    const { readings, documentIds } = await gatherReadings({ db, search, ranker, teacher }, onProgress);
    if (readings.length >= FEWEST_READINGS)
      this.#stored.saveHeads(model, fitHeads(readings, seededRandom(1)), documentIds);
  }

  #reader({ file, setup }: Target, { signal, background }: Use): ReadStates {
    const { engine, encoders } = this.#parts;
    const layers = Number(file.metadata[`${file.architecture}.block_count`]);
    return async (text, job) => {
      const read = (stop?: AbortSignal) => engine.states(setup, text, layerFor(job, layers), { signal: stop });
      return rowsOf(await (background ? betweenQuestions(encoders, signal, read) : read(signal)));
    };
  }

  async #target(): Promise<Target> {
    const { models, modelChoice } = this.#parts;
    const model = modelChoice();
    const choice = JSON.stringify(model);
    const known = this.#known;
    if (known?.choice === choice && known.stamp === modelStamp(known.target.file)) return known.target;
    const file = await findWriter(models, model.target);
    const { setup } = await chooseModel(models, model);
    if (!file || !setup) {
      throw new CarrelError('model-missing', 'One-model search needs a chat model that is installed on this computer.');
    }
    const target = { id: `${ONE_MODEL}:${await fingerprint(file)}`, file, setup };
    this.#known = { choice, stamp: modelStamp(file), target };
    return target;
  }
}
