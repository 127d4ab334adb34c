import { rm } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { explainDiskError } from '../base/disk.ts';
import { CarrelError, toFailure } from '../base/errors.ts';
import { addonProblem } from '../engine/addon.ts';
import { inspectModel } from '../gguf/inspect.ts';
import { splitParts } from '../gguf/split.ts';
import type { WriteOptions } from '../gguf/write.ts';
import { Network } from '../network/network.ts';
import { CATALOGUE } from './catalogue.ts';
import {
  describeAbsent,
  describeAbsentFile,
  describeFile,
  describeInstalled,
  describeLooseFiles,
  type ReadyModel,
} from './describe.ts';
import { findInstalled, folderName, listInstalled, uninstall } from './folder.ts';
import { isRefusal } from './hub/refusal.ts';
import type { HubAccess } from './hub/settings.ts';
import { lockModel } from './lock.ts';
import { type CopyReference, fromCatalogue, type HubReference, parseReference } from './model-id.ts';
import { findPaused, listPaused } from './paused.ts';
import { isOllamaName } from './places/ollama.ts';
import { Places } from './places/places.ts';
import { progressReporter } from './progress.ts';
import { makeCopy } from './quantize/copy.ts';
import { QUANTIZATIONS, type QuantizationType } from './quantize/types.ts';
import { SharedTask } from './shared-task.ts';
import type { ModelInfo } from './types.ts';

export { STARTER_SET } from './catalogue.ts';

export interface ModelLibraryOptions {
  folder: string;
  /** The data folder, which remembers the models that are used in place. Without it, none are listed. */
  home?: string;
  /** Holds the hub, proxy and certificate variables, and those that say where other apps keep models. */
  env?: NodeJS.ProcessEnv;
  network?: Network;
  onChange?: (model: ModelInfo) => void;
}

const REMOVE_PATIENCE_MS = 1000;

/** The models on this computer. `ModelInfo` says what an id may be. */
export class ModelLibrary {
  readonly folder: string;
  readonly places: Places;
  readonly hub: HubAccess;
  readonly #onChange: (model: ModelInfo) => void;
  /** All by `folderName`. */
  readonly #downloads = new Map<string, SharedTask<ReadyModel>>();
  readonly #probes = new Map<string, SharedTask<void>>();
  readonly #unfinished = new Map<string, ModelInfo>();
  readonly #begun = new Set<string>();
  readonly #closing = new AbortController();

  constructor({ folder, home, env = process.env, network = new Network(), onChange = () => {} }: ModelLibraryOptions) {
    this.folder = resolve(folder);
    this.places = new Places({ home, env, ownFolder: this.folder, onChange });
    this.hub = { env, network };
    this.#onChange = onChange;
  }

  /** The catalogue, the other models that are in the folder or on their way there, then those that lie elsewhere. */
  async list(): Promise<ModelInfo[]> {
    const models = new Map(CATALOGUE.map((entry) => [folderName(entry.id), describeAbsent(fromCatalogue(entry))]));
    for (const paused of await listPaused(this.folder)) models.set(folderName(paused.id), paused);
    for (const [key, model] of this.#unfinished) models.set(key, model);
    for (const model of await listInstalled(this.folder)) models.set(folderName(model.id), describeInstalled(model));
    return [...models.values(), ...(await describeLooseFiles(this.folder)), ...(await this.places.models())];
  }

  /** Downloads and converts the model if need be. Callers share the work, which stops when the last gives up. */
  async get(id: string, { signal }: { signal?: AbortSignal } = {}): Promise<ReadyModel> {
    signal?.throwIfAborted();
    if (isOllamaName(id)) return this.places.require(id);
    const reference = parseReference(id, this.folder);
    if (reference.kind === 'file') return describeFile(reference.path);
    if (reference.kind === 'copy') return this.#requireCopy(reference);
    return this.#share(this.#downloads, reference, (stop) => this.#obtain(reference, stop), signal);
  }

  /** Fails as `get` would if the hub refuses the model, but in a moment, and downloads nothing. */
  async probe(id: string, { signal }: { signal?: AbortSignal } = {}): Promise<void> {
    const reference = parseReference(id, this.folder);
    if (reference.kind !== 'hub' || (await findInstalled(this.folder, reference.id))) return;
    await this.#share(this.#probes, reference, (stop) => this.#probe(reference, stop), signal);
  }

  /** Makes a smaller copy in the model folder. A model that has this type already is its own copy. */
  async quantize(id: string, type: QuantizationType, options: WriteOptions = {}): Promise<ReadyModel> {
    const problem = addonProblem();
    if (problem) throw new CarrelError(problem.code, `Quantising needs the engine. ${problem.message}`);
    const original = await this.get(id, options);
    if ((await inspectModel(original.path)).metadata['general.file_type'] === QUANTIZATIONS[type]) return original;
    const signal = AbortSignal.any([this.#closing.signal, ...(options.signal ? [options.signal] : [])]);
    const copy = await makeCopy(this.folder, original, type, { ...options, signal }).catch((error) => {
      throw explainDiskError(error, this.folder);
    });
    const model = describeInstalled(copy);
    this.#report(model);
    return model;
  }

  /** The file to load, or `undefined` for a model that is not installed. Never uses the network. */
  async locate(id: string): Promise<string | undefined> {
    if (isOllamaName(id)) return (await this.places.require(id)).path;
    const reference = parseReference(id, this.folder);
    if (reference.kind === 'file') return (await inspectModel(reference.path)).path;
    return (await findInstalled(this.folder, reference.id))?.path;
  }

  /** Pauses a download. What has arrived is kept, and the next `get` goes on from there. */
  async cancel(id: string): Promise<void> {
    const reference = parseReference(id, this.folder);
    if (reference.kind === 'hub') await this.#stop(reference);
  }

  /** Deletes a model, or what has arrived of it, from the model folder. One that lies elsewhere is never deleted. */
  async remove(id: string): Promise<void> {
    if (isOllamaName(id)) return this.#forget(id);
    const reference = parseReference(id, this.folder);
    try {
      await (reference.kind === 'file' ? this.#removeFile(reference.path) : this.#uninstall(reference));
    } catch (error) {
      throw explainDiskError(error, this.folder);
    }
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await Promise.all([...this.#downloads.values(), ...this.#probes.values()].map((task) => task.cancel()));
  }

  #share<Result>(
    tasks: Map<string, SharedTask<Result>>,
    reference: HubReference,
    work: (stop: AbortSignal) => Promise<Result>,
    signal?: AbortSignal,
  ): Promise<Result> {
    signal?.throwIfAborted();
    if (this.#closing.signal.aborted) throw cancelled(reference);
    const key = folderName(reference.id);
    let task = tasks.get(key);
    if (!task?.joinable) {
      const previous = task?.settled;
      task = new SharedTask(async (stop) => {
        await previous;
        return work(stop);
      });
      tasks.set(key, task);
    }
    return task.join(signal);
  }

  async #stop({ id }: HubReference | CopyReference): Promise<void> {
    await Promise.all([this.#downloads, this.#probes].map((tasks) => tasks.get(folderName(id))?.cancel()));
  }

  async #requireCopy({ id }: CopyReference): Promise<ReadyModel> {
    const present = await findInstalled(this.folder, id);
    if (present) return describeInstalled(present);
    throw new CarrelError('model-missing', `There is no quantised copy ${id}. Make one with: carrel models quantize`);
  }

  async #probe(reference: HubReference, signal: AbortSignal): Promise<void> {
    const hasFailed = (): boolean => this.#unfinished.get(folderName(reference.id))?.state === 'failed';
    try {
      await (await import('./install.ts')).probe(reference, { ...this.hub, signal });
    } catch (cause) {
      throw await this.#failed(reference, cause, signal);
    }
    if (hasFailed()) this.#report(await this.#atRest(reference));
  }

  async #obtain(reference: HubReference, signal: AbortSignal): Promise<ReadyModel> {
    const present = await findInstalled(this.folder, reference.id);
    if (present) {
      const model = describeInstalled(present);
      // Another process has finished what this one began.
      if (this.#begun.has(folderName(model.id))) this.#report(model);
      return model;
    }
    const absent = describeAbsent(reference);
    try {
      this.#report({ ...(await this.#atRest(reference)), state: 'downloading' });
      // Loaded late: most runs download nothing, and the HTTP client is slow to import.
      const { install } = await import('./install.ts');
      const onProgress = progressReporter((change) => this.#report({ ...absent, ...change }));
      const installed = await install(reference, { ...this.hub, folder: this.folder, signal, onProgress });
      const model = describeInstalled(installed);
      this.#report(model);
      return model;
    } catch (cause) {
      throw await this.#failed(reference, cause, signal);
    }
  }

  /** Reports how the work ended, and gives the error to throw. */
  async #failed(reference: HubReference, cause: unknown, signal: AbortSignal): Promise<unknown> {
    const error = signal.aborted ? cancelled(reference) : explainDiskError(cause, this.folder);
    const { code, message } = toFailure(error);
    const failure = { state: 'failed', error: message, errorCode: code, refused: isRefusal(error) } as const;
    this.#report({ ...(await this.#atRest(reference)), ...(!signal.aborted && failure) });
    return error;
  }

  async #atRest(reference: HubReference): Promise<ModelInfo> {
    return (await findPaused(this.folder, reference.id)) ?? describeAbsent(reference);
  }

  #report(model: ModelInfo): void {
    if (model.state === 'ready') this.#begun.delete(folderName(model.id));
    else this.#begun.add(folderName(model.id));
    // These states can be read from the disk, where another process may change them.
    if (['ready', 'absent', 'paused'].includes(model.state)) this.#unfinished.delete(folderName(model.id));
    else this.#unfinished.set(folderName(model.id), model);
    this.#onChange(model);
  }

  async #uninstall(reference: HubReference | CopyReference): Promise<void> {
    await this.#stop(reference);
    const patience = AbortSignal.timeout(REMOVE_PATIENCE_MS);
    const unlock = await lockModel(this.folder, reference.id, patience).catch((error) => {
      if (!patience.aborted) throw error;
      throw new CarrelError('model-busy', `Another Carrel process is at work on ${reference.id}. Stop that first.`);
    });
    await uninstall(this.folder, reference.id).finally(unlock);
    this.#report(describeAbsent(reference));
  }

  async #removeFile(path: string): Promise<void> {
    const owner = (await listInstalled(this.folder)).find((model) => model.path === path);
    if (owner) return this.remove(owner.id);
    if (dirname(path) !== this.folder || !/\.gguf$/i.test(path)) return this.#forget(path);
    for (const part of splitParts(path)) await rm(part, { force: true });
    this.#report(describeAbsentFile(path));
  }

  async #forget(id: string): Promise<void> {
    if (await this.places.forgetModel(id)) return;
    throw new CarrelError('model-not-managed', `${id} is not a model in Carrel's model folder, so it was left alone.`);
  }
}

function cancelled({ id }: HubReference): CarrelError {
  return new CarrelError('cancelled', `The download of ${id} was cancelled.`);
}
