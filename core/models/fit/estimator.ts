import { CarrelError, toFailure } from '../../base/errors.ts';
import { Turns } from '../../base/turns.ts';
import { WorkerProcess } from '../../base/worker/process.ts';
import { addonProblem } from '../../engine/addon.ts';
import type { Engine } from '../../engine/engine.ts';
import { roleOf } from '../../gguf/compatibility.ts';
import type { ModelFile } from '../../gguf/inspect.ts';
import { CATALOGUE } from '../catalogue.ts';
import type { ModelLibrary } from '../library.ts';
import type { ModelEstimates, ModelFit, ModelInfo, RepositoryEstimates } from '../types.ts';
import { recommend } from './fit.ts';
import { foreseenHeader, scaledHeader } from './headers.ts';
import type { FitMethods, Subject } from './worker.ts';

interface Options {
  /** The model in use. Its memory counts as free, since another would replace it. */
  inUse?: string;
  /** Time this computer anew. */
  again?: boolean;
  /** Fewer models take fewer timings. */
  only?: string[];
  signal?: AbortSignal;
}

/** Free memory changes, but a list whose labels change at every look is no help. */
const KEEP_MS = 10 * 60_000;

/** Says how models would run here, without downloading or loading them. */
export class Estimator {
  readonly #models: ModelLibrary;
  readonly #engine: Pick<Engine, 'plan'>;
  #known = { since: 0, fits: new Map<string, ModelFit | undefined>() };
  readonly #turns = new Turns();
  #stop = new AbortController();

  constructor(models: ModelLibrary, engine: Pick<Engine, 'plan'>) {
    this.#models = models;
    this.#engine = engine;
  }

  /** For the catalogue's writers and those on this computer. It uses no network. */
  estimate(options: Options = {}): Promise<ModelEstimates> {
    return this.#inTurn(options, async (signal) => {
      if (options.again || Date.now() - this.#known.since > KEEP_MS)
        this.#known = { since: Date.now(), fits: new Map() };
      const known = this.#known.fits;
      const models = await this.#models.list();
      const subjects = models.filter(({ id }) => options.only?.includes(id) ?? true).flatMap(subjectOf);
      const unknown = subjects.filter((subject) => !known.has(keyOf(subject)));
      const found = await this.#fit(unknown, options, signal);
      for (const subject of unknown) known.set(keyOf(subject), found[subject.id]);
      const fits: Record<string, ModelFit> = {};
      for (const subject of subjects) {
        const fit = known.get(keyOf(subject));
        if (fit) fits[subject.id] = fit;
      }
      const refused = models.flatMap(({ id, refused }) => (refused ? id : []));
      return { fits, recommended: recommend(fits, refused) };
    });
  }

  /** Fetches the first few megabytes of one file of each model in the repository. */
  async estimateRepository(name: string, options: Options = {}): Promise<RepositoryEstimates> {
    const signal = this.#signalFor(options);
    const { readHeaders } = await import('../hub/look-up.ts');
    const models = await readHeaders(name, { ...this.#models.hub, signal });
    const subjects = models
      .filter(({ header }) => roleOf(header) === 'generate')
      .flatMap(({ header, sizes }) =>
        Object.entries(sizes).map(([id, bytes]) => ({ id, model: scaledHeader(header, bytes) })),
      );
    const fits = await this.#inTurn({ signal }, () => this.#fit(subjects, options, signal));
    const licence = models[0]?.header.metadata['general.license'];
    return { fits, licence: typeof licence === 'string' ? licence : undefined };
  }

  /** Measuring takes every core, so it should not go on into an answer. What has been measured is kept. */
  async stop(): Promise<void> {
    this.#stop.abort();
    this.#stop = new AbortController();
    await this.#turns.settled();
  }

  #signalFor({ signal }: Options): AbortSignal {
    return AbortSignal.any(signal ? [signal, this.#stop.signal] : [this.#stop.signal]);
  }

  #inTurn<Result>(options: Options, work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
    const signal = this.#signalFor(options);
    return this.#turns.run(() => work(signal));
  }

  async #fit(subjects: Subject[], { inUse, again }: Options, signal: AbortSignal): Promise<Record<string, ModelFit>> {
    if (subjects.length === 0) return {};
    const problem = addonProblem();
    if (problem) throw new CarrelError(problem.code, problem.message);
    // Asking the engine also waits for its answer or its own measuring to end, which would disturb the timings.
    const target = inUse && (await this.#models.locate(inUse).catch(() => undefined));
    const current = target
      ? await this.#engine.plan({ weights: { target } }, { signal }).catch(() => undefined)
      : undefined;
    signal.throwIfAborted();

    const worker = new WorkerProcess<FitMethods>({
      label: 'The estimate',
      entry: new URL('./worker', import.meta.url),
    });
    const end = (): Promise<void> => worker.stop();
    const request = { subjects, folder: this.#models.folder, again, available: current?.available };
    signal.addEventListener('abort', end);
    try {
      return await worker.call('fit', { ...request, useGpu: true }).catch((error) => {
        // A GPU's driver can take the process down. The engine would then use the CPU too.
        if (toFailure(error).code !== 'crashed') throw error;
        return worker.call('fit', { ...request, useGpu: false }, { signal });
      });
    } finally {
      signal.removeEventListener('abort', end);
      await end();
    }
  }
}

const keyOf = ({ id, model }: Subject): string => (typeof model === 'string' ? `${id} ${model}` : id);

function subjectOf({ id, role, path, draft }: ModelInfo): Subject[] {
  const model = role === 'generate' && (catalogueHeader(id) ?? path);
  return model ? [{ id, model, draft: catalogueHeader(draft) }] : [];
}

function catalogueHeader(id: string | undefined): ModelFile | undefined {
  const entry = CATALOGUE.find((each) => each.id === id);
  return entry?.shape && foreseenHeader(entry, entry.shape);
}
